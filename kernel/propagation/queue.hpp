// The queues of the propagator.
#pragma once

#include <algorithm>
#include <vector>

#include "core/bits.hpp"

namespace ocsp {

// A set of variables. Serving the highest first lets costs flow toward variable 0 in one pass.
class Queue {
public:
    explicit Queue(int count) : words_(count / WORD_BITS + 1) {}
    bool empty() const { return !count_; }
    void add(int x);
    int pop_highest();
    void clear();

private:
    std::vector<uint64_t> words_;
    int count_ = 0;
    int highest_ = 0;  // no later word has a bit set
};

inline void Queue::add(int x) {
    uint64_t& word = words_[x / WORD_BITS];
    count_ += !(word >> x % WORD_BITS & 1);
    word |= uint64_t(1) << x % WORD_BITS;
    highest_ = std::max(highest_, x / WORD_BITS);
}

inline int Queue::pop_highest() {
    while (!words_[highest_]) --highest_;
    const int bit = highest_bit(words_[highest_]);
    words_[highest_] ^= uint64_t(1) << bit;
    --count_;
    return WORD_BITS * highest_ + bit;
}

inline void Queue::clear() {
    while (!empty()) pop_highest();
}

}  // namespace ocsp
