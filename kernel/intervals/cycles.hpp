// A bound on the gaps between variables together, from the cycles among them.
//
// One by one, the gaps of a chain cost nothing while the variables inside it are wide, even if its
// ends are too far apart for all to be met. But a gap is an arc whose length is the most that it
// allows, and a cycle of negative length must be stretched somewhere, at the price of its cheapest
// arc. Hard limits on variables and differences are arcs that cannot be stretched. The best bound
// of this kind is a circulation of least cost, within the gaps' weights as capacities. It is the
// dual of minimising their cost, and so exact. Any other circulation gives a valid bound too.
#pragma once

#include "intervals/box.hpp"

namespace ocsp::intervals {

class Cycles {
public:
    explicit Cycles(const Graph& graph);

    // Raises the box's bound on the convex cost functions. False if no solution is left.
    bool tighten(Box& box, Monitor& monitor);
    // After that: the earliest value of a variable at which they cost no more than that bound.
    Number earliest(int x) const { return values_[x]; }

private:
    // Arc i ^ 1 is the reverse of arc i. Its room is the flow on that one.
    struct Arc {
        int from, to;
        Number length;
        Cost room;
    };

    void add(int from, int to, Number length, Cost capacity);
    int find_negative_cycle(const Box& box, Monitor& monitor);
    Cost cost_of_values() const;  // which meets the bound once no negative cycle is left

    const Graph& graph_;
    std::vector<int> limited_;  // the nodes whose intervals are the first arcs, four for each
    std::vector<Arc> arcs_, without_flow_;
    Cost most_flow_ = 0;  // on one arc
    bool fits_ = true;    // in 64 bits
    std::vector<Number> values_;
    std::vector<int> causes_, visits_;  // the arc that last raised each value; scratch space
};

}  // namespace ocsp::intervals
