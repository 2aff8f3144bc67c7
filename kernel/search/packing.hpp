// Networks that only pack: choose the most valuable items, of which some pairs exclude each other.
//
// That is maximum weight independent set, and takes in cliques and combinatorial auctions. Tables
// on pairs bound it poorly. The bound here is a weighted clique cover: the items' worth is covered
// by groups of mutual *rivals*, and each group can yield no more than its share.
#pragma once

#include <optional>

#include "core/monitor.hpp"

namespace ocsp {

class Packing {
public:
    // Nothing, unless each variable has two values, and each table only forbids the cheaper ones.
    // Its memory is quadratic in the number of variables, and its search recurses for each.
    static std::optional<Packing> of(const Network& network);

    void solve(Monitor& monitor);

private:
    using Word = uint64_t;
    using Set = std::vector<Word>;

    const Word* rivals(int item) const { return &rivals_[item * words_]; }
    void cover(const Set& candidates, Cost enough, std::vector<std::pair<int, Cost>>& beyond,
               Monitor& monitor);
    void branch(Set candidates, Cost cost, Monitor& monitor);

    size_t words_;                // of a set
    std::vector<int> variables_;  // of each item
    std::vector<Cost> worth_;     // what choosing each item saves
    std::vector<Cost> left_;      // the part of that which is not yet covered
    std::vector<Word> rivals_;
    Values values_;  // with the items that are chosen so far
    Cost cost_of_none_;
    Network original_;  // kept only for assertions
    // Scratch space for `cover`.
    Set uncovered_, common_;
    std::vector<int> group_;
};

}  // namespace ocsp
