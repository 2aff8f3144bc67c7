// Unary costs that remember their causes: the conflict lists of Zivan and Meisels, with weights.
//
// A *conflict set* is a set of assignments, each known by its depth in the search. Each value has a
// list of its costs, oldest first, and each cost has the conflict set that brought it about. What a
// variable pays into the lower bound is taken from the front of all its lists.
#pragma once

#include "core/bits.hpp"
#include "core/network.hpp"

namespace ocsp {

// A stack of conflict sets. A set is known by its index.
class ConflictSets {
public:
    static constexpr int EMPTY = 0;

    explicit ConflictSets(int depths) : words_(depths / WORD_BITS + 1), bits_(words_) {}

    int size() const { return int(bits_.size() / words_); }
    int64_t words() const { return int64_t(words_); }
    double bytes() const { return double(bits_.size() * sizeof(uint64_t)); }

    int copy(int set) {
        bits_.resize(bits_.size() + words_);
        std::copy_n(at(set), words_, at(size() - 1));
        return size() - 1;
    }
    // Drops all but so many sets.
    void truncate(int size) { bits_.resize(size * words_); }
    // The same, but one of the dropped sets moves down to be the last. Returns its new index.
    int truncate_keeping(int size, int set) {
        OCSP_ASSERT(set >= size);
        if (set > size) std::copy_n(at(set), words_, at(size));
        truncate(size + 1);
        return size;
    }

    bool has(int set, int depth) const {
        return bits_[set * words_ + depth / WORD_BITS] >> depth % WORD_BITS & 1;
    }
    void flip(int set, int depth) {
        at(set)[depth / WORD_BITS] ^= uint64_t(1) << depth % WORD_BITS;
    }
    void join(int set, int other) {
        for (size_t word = 0; word < words_; ++word) at(set)[word] |= at(other)[word];
    }
    // The greatest depth in a set, or -1.
    int latest(int set) {
        for (size_t word = words_; word--;)
            if (at(set)[word]) return int(word) * WORD_BITS + highest_bit(at(set)[word]);
        return -1;
    }

private:
    uint64_t* at(int set) { return &bits_[set * words_]; }

    const size_t words_;
    std::vector<uint64_t> bits_;
};

class ConflictList {
public:
    // `total` is the sum of all the costs so far, this one included.
    void push(Cost total, int cause) { entries_.push_back({total, cause}); }
    void pop() { entries_.pop_back(); }

    // Adds to a set the causes of the units of cost from `first` up to `last`. Returns the work.
    int64_t blame(Cost first, Cost last, ConflictSets& sets, int set) const {
        size_t end = entries_.size();
        for (; end && entries_[end - 1].total > first; --end)
            if (end == 1 || entries_[end - 2].total < last) sets.join(set, entries_[end - 1].cause);
        return 2 + int64_t(entries_.size() - end) * (1 + sets.words());
    }

private:
    struct Entry {
        Cost total;
        int cause;
    };
    std::vector<Entry> entries_;
};

}  // namespace ocsp
