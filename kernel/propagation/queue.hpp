// The queues of the propagator.
#pragma once

#include <algorithm>
#include <vector>

#include "core/bits.hpp"

namespace ocsp {

// Variables that are waiting for something. `pop_highest` makes costs flow toward variable 0.
class Queue {
public:
    explicit Queue(int count) : words_(count / 64 + 1) {}
    bool empty() const { return !count_; }
    void add(int x);
    int pop_highest();
    void clear();

private:
    std::vector<uint64_t> words_;
    int count_ = 0, highest_ = 0;
};

inline void Queue::add(int x) {
    uint64_t& word = words_[x / 64];
    count_ += !(word >> x % 64 & 1);
    word |= uint64_t(1) << x % 64;
    highest_ = std::max(highest_, x / 64);
}

inline int Queue::pop_highest() {
    while (!words_[highest_]) --highest_;
    const int bit = highest_bit(words_[highest_]);
    words_[highest_] ^= uint64_t(1) << bit;
    --count_;
    return 64 * highest_ + bit;
}

inline void Queue::clear() {
    while (!empty()) pop_highest();
}

}  // namespace ocsp
