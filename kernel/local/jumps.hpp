// From the wish that a node had another value, to a change of one variable that goes that way.
//
// It walks down the graph, and works out at each node what one child would have to do alone. So an
// integer jumps straight to the breakpoint of a constraint, however large its range.
#pragma once

#include <optional>

#include "local/state.hpp"

namespace ocsp::local {

struct Jump {
    static constexpr int64_t ANY = -1;  // the graph does not tell which other value is good

    int variable;
    int64_t value;
};

class Jumps {
public:
    Jumps(State& state, Random& random)
        : state_(state), graph_(state.graph), random_(random), frozen_(state.graph.count()) {}

    // One at random, of those that help to add `need` to the node's value. For a node of kind
    // `excess`, a need of 0 asks to use up its slack.
    std::optional<Jump> toward(int node, int64_t need);

    // The variables that are not to jump. A compound move freezes what it has changed.
    IndexedSet& frozen() { return frozen_; }

private:
    std::optional<std::pair<int, int64_t>> relieving(int node);
    int64_t operand_step(const Node& node, bool is_second, int64_t change);
    bool can_move(int node, bool is_upward) const;
    template <class Suits>
    const Edge* some_child(const Node& node, Suits suits);

    State& state_;
    const Graph& graph_;
    Random& random_;
    IndexedSet frozen_;
};

}  // namespace ocsp::local
