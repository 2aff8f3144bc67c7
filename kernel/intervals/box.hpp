// Bound arc consistency (Gaspin, Schiex and Zytnicki): the state of a search, as one interval for
// each node of a graph, however many values the variables have.
//
// Intervals go up the graph, from operands to their users. That gives each cost function its least
// cost over the box, and the objective their sum: the paper's c0 under 0-inverse consistency. They
// also go down, which is bound consistency on the hard constraints and on "under the ceiling".
// `project_bounds` adds what no single function shows: what they cost together at a bound.
#pragma once

#include "core/monitor.hpp"
#include "intervals/graph.hpp"

namespace ocsp::intervals {

class Box {
public:
    explicit Box(const Graph& graph);  // which must outlive it

    Interval operator[](int node) const { return intervals_[node]; }
    Cost bound() const { return intervals_[graph_.objective].low; }

    // `pop` goes back to the state at `push`. Each interval is saved at most once in between.
    void push() { marks_.push_back(trail_.size()); }
    void pop();

    // These return false if no solution is left. Then only `pop` may follow.
    bool narrow(int node, Interval interval);
    // It may stop short of a fixed point, where bounds would creep along a wide domain.
    bool propagate(Monitor& monitor);
    bool project_bounds(Monitor& monitor);

    // Has the next `propagate` look at every node.
    void wake_all();
    // The bound if a node were within an interval, by what goes up alone; TOP if that cannot be.
    // Nothing may be waiting for `propagate`.
    Cost bound_within(int node, Interval interval, Monitor& monitor);

private:
    bool narrow(const Operand& operand, Interval interval) {
        return narrow(operand.node, operand.inverse(interval));
    }
    void wake(int node);
    bool revise(bool goes_down, Monitor& monitor);
    bool narrow_operands(int node, Interval extent);
    bool narrow_factor(const Operand& factor, Interval other, Interval product);
    bool project_bound(int x, bool is_lower, Monitor& monitor);

    struct Saved {
        int node;
        size_t depth;
        Interval interval;
    };

    const Graph& graph_;
    std::vector<Interval> intervals_;
    std::vector<Saved> trail_;
    std::vector<size_t> marks_, saved_at_;  // the latter is a depth, for each node
    std::vector<int> waiting_, current_;    // nodes to revise: in the next round, and in this
    std::vector<char> is_waiting_;
    int64_t work_ = 0;  // that is not yet spent
};

}  // namespace ocsp::intervals
