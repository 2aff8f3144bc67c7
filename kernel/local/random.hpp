// Random choices that are quick, and the same on every platform.
#pragma once

#include <cmath>
#include <cstdint>

namespace ocsp::local {

// By the SplitMix64 generator.
class Random {
public:
    explicit Random(uint64_t seed) : state_(seed) {}

    uint64_t next() {
        uint64_t bits = state_ += 0x9e3779b97f4a7c15;
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
        return bits ^ bits >> 31;
    }

    // In [0, count).
    int64_t below(uint64_t count) {
        return int64_t(count >> 32 ? next() % count : (next() >> 32) * count >> 32);
    }
    // In [0, 1).
    double uniform() { return double(next() >> 11) / 0x1p53; }
    bool chance(double probability) { return uniform() < probability; }
    double exponential() { return -std::log(1 - uniform()); }
    int sign() { return next() >> 63 ? 1 : -1; }

    template <class Items>
    decltype(auto) among(const Items& items) {
        return items[below(items.size())];
    }

private:
    uint64_t state_;
};

}  // namespace ocsp::local
