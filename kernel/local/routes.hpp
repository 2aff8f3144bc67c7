// Moves that turn one tour into another, where single successors cannot change alone.
#pragma once

#include "local/jumps.hpp"

namespace ocsp::local {

class Routes {
public:
    Routes(State& state, Random& random);

    // Each gives the changes that it takes, and none if it cannot be done with the arcs there are.

    // The tour that goes on to the nearest node each time.
    const std::vector<Jump>& greedy(int route);
    // Gives a node a near one as its successor, by reversing what lies between them (2-opt), or by
    // bringing a stretch forward (or-opt). If nodes are optional, it may put one in or take one
    // out.
    const std::vector<Jump>& move(bool reverses);

private:
    int near(int route, int tail);
    void rearrange(size_t place, bool reverses);
    const std::vector<Jump>& changes(const Graph::Route& route);

    State& state_;
    const Graph& graph_;
    Random& random_;
    // For each route and tail, its heads by what the cost tables charge.
    std::vector<std::vector<std::vector<int>>> nearest_;
    std::vector<int> tour_, successors_;
    std::vector<Jump> changes_;
};

}  // namespace ocsp::local
