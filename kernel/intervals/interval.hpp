// Intervals of integers, and the rounded division that narrowing them takes.
#pragma once

#include "core/network.hpp"

namespace ocsp::intervals {

using Number = int64_t;

// No value of a node is larger in size, so a few of them add up without overflow.
constexpr Number VAST = Number(1) << 59;

struct Interval {
    Number low, high;

    bool is_empty() const { return low > high; }
    bool is_point() const { return low == high; }
    bool has(Number value) const { return low <= value && value <= high; }
    Number magnitude() const { return std::max(std::abs(low), std::abs(high)); }

    bool operator==(Interval other) const { return low == other.low && high == other.high; }
    // The intersection, and the least interval that holds both.
    Interval operator&(Interval other) const {
        return {std::max(low, other.low), std::min(high, other.high)};
    }
    Interval operator|(Interval other) const {
        return {std::min(low, other.low), std::max(high, other.high)};
    }
};

constexpr Interval NOTHING{TOP, -TOP};  // what `|` starts from

inline Interval point(Number value) { return {value, value}; }
inline Interval at_most(Number value) { return {-TOP, value}; }
inline Interval at_least(Number value) { return {value, TOP}; }

inline Number floor_of(Number a, Number b) { return a / b - (a % b && (a < 0) != (b < 0)); }
inline Number ceiling_of(Number a, Number b) { return -floor_of(-a, b); }

// The extent of a function that is monotonic in each argument while the other stays.
template <class Function>
Interval over_corners(Interval a, Interval b, Function function) {
    return point(function(a.low, b.low)) | point(function(a.low, b.high)) |
           point(function(a.high, b.low)) | point(function(a.high, b.high));
}

}  // namespace ocsp::intervals
