// Depth-first branch and bound on boxes. Its memory grows only with the logarithm of the domains.
//
// Two searches take turns. One looks for anything under the ceiling, and restarts ever more rarely.
// The other aims just above the floor, twice as far after each refutation: intervals narrow only
// as far as the ceiling forces them, so a low aim is soon met or refuted. They also split
// differently, since neither way suits every problem and either search may end the proof.
#pragma once

#include "intervals/cycles.hpp"
#include "intervals/splitting.hpp"

namespace ocsp::intervals {

// Solutions do not pass through the monitor, whose values have only 32 bits.
class Bisection {
public:
    Bisection(const Graph& graph, const Techniques& techniques);  // the graph must outlive it

    // Goes on until about `work` is done, or the floor has met the ceiling.
    void advance(Monitor& monitor, int64_t work);

    Cost best_cost() const { return best_cost_; }  // TOP before the first solution
    const std::vector<Number>& best() const { return best_; }
    int64_t nodes() const { return nodes_; }

private:
    struct Branch {
        int node;
        Interval untried;
        Cost bound;
    };
    struct Search {
        Box box;
        Cycles cycles;
        Splitting splitting;
        Cost aim = TOP;  // it looks only for what costs less
        std::vector<Branch> branches = {};
        int split_node = -1;  // whose narrowing made the box at hand
        int64_t work = 0;
    };

    void restart(Search& search);
    bool step(Search& search, Monitor& monitor);
    bool tighten(Search& search, Cost ceiling, Monitor& monitor);
    void try_guess(Search& search, Monitor& monitor);

    const Graph& graph_;
    const bool projects_bounds_, cancels_cycles_;
    Search from_above_, from_below_;
    Cost floor_ = 0, stride_ = 1, best_cost_ = TOP;
    std::vector<Number> best_;
    int64_t nodes_ = 0, restart_work_;
};

}  // namespace ocsp::intervals
