// Hybrid best-first branch and bound (Allouche, de Givry, Katsirelos, Schiex and Zytnicki, 2015).
//
// The open subproblem with the least bound is searched depth first for a limited number of
// backtracks, and what is left of it goes back to the frontier. Dives lower the ceiling, and the
// frontier's least bound raises the floor.
#pragma once

#include "search/branching.hpp"
#include "search/frontier.hpp"

namespace ocsp {

class BranchAndBound {
public:
    // Every solution costs a multiple of `grain`; the monitor's costs are in that unit.
    BranchAndBound(const Network& network, Cost grain, Frontier& frontier,
                   const Techniques& techniques);

    // Goes on until about `work` is done or the frontier has nothing to give. With `listener`,
    // every solution under the ceiling goes to it, and none to the monitor, and it returns the
    // ceiling.
    using Listener = std::function<Cost(Cost, const Values&)>;
    void run(Monitor& monitor, int64_t work, const Listener& listener);

    void guide(const Values& values) { branching_.guide = values; }
    int64_t nodes() const { return nodes_; }

private:
    // In the network's unit: whatever costs more than the next better solution is cut off.
    Cost ceiling(const Monitor& monitor) const { return (monitor.ceiling() - 1) * grain_ + 1; }
    // Visits a node: propagates and reduces until neither has anything left to do.
    bool propagate(Monitor& monitor);
    // Searches a node depth first, from the root state and back to it. Once its backtracks or its
    // work are used up, it returns the branches that it has not entered.
    std::vector<Frontier::Node> dive(const Frontier::Node& node, Monitor& monitor, int64_t until,
                                     const Listener& listener);

    const Network& network_;
    const Cost grain_;
    Frontier& frontier_;
    const Techniques techniques_;
    Propagator state_;
    Branching branching_;
    int64_t nodes_ = 0, backtrack_limit_ = 1;
    int64_t replay_work_ = 0, dive_work_ = 0;
};

}  // namespace ocsp
