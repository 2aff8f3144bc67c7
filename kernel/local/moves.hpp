// The neighbourhoods of local search on a graph.
//
// A move begins with an *opening*, a random change of a few variables. It may go on with a repair
// chain for what that violated, and then use up the slack that it left. The caller judges the
// result, and commits it or undoes it.
#pragma once

#include "local/routes.hpp"

namespace ocsp::local {

enum class Opening {
    change,     // one variable takes another value; in a permutation, its holder takes the old one
    resample,   // the same, with the value drawn by what the cost tables charge: a heat bath
    swap,       // two related variables trade values
    rotate,     // three do
    swap_runs,  // so do those that follow the two, as in two rows of an array
    reverse,    // a stretch of a permutation is reversed, which in a tour is 2-opt
    shift,      // two adjacent stretches of a permutation trade places, which is or-opt
    two_opt,    // in a route of successors, a stretch is reversed
    or_opt,     // or is moved
    mend,       // a jump that lessens a violation
};

class Moves {
public:
    struct Rated {
        Jump jump;
        double rise;  // of the energy
    };

    Moves(State& state, Random& random)
        : state_(state),
          graph_(state.graph),
          random_(random),
          jumps_(state, random),
          routes_(state, random) {}

    // The energy is the cost times `cost_weight`, plus the penalty times `penalty_weight`.
    double rise_since(const State::Mark& mark) const {
        return cost_weight * double(state_.cost() - mark.cost) +
               penalty_weight * (state_.penalty() - mark.penalty);
    }

    // Begins a move, and returns whether it has changed anything.
    bool open(Opening opening, double temperature);
    // Mends violations one by one, with variables that the move has not yet changed, until at most
    // `tolerated` are left. It gives up once the cost is above `limit`.
    void repair(size_t tolerated, double limit);
    // Takes improving jumps in the constraints that the move has loosened.
    void fill();

    // The best of some jumps that lessen the violation of a hard node.
    std::optional<Rated> best_mending(int node, int samples);
    void apply(Jump jump);
    // Gives a route a first tour, if that is easy.
    void construct(int route);
    // Lets all variables change again.
    void thaw() { jumps_.frozen().clear(); }

    double cost_weight = 1, penalty_weight = 1;
    // The part of the last opening's rise that its own draw has already allowed for.
    Cost prepaid = 0;

private:
    void assign(int x, int64_t value);
    int displaced_by(Jump jump);
    void rate(Jump jump, std::optional<Rated>& best);
    int64_t other_value(int x);
    int related(int x);
    int partner(int x);
    void resample(double temperature);
    void rearrange(Opening opening);

    State& state_;
    const Graph& graph_;
    Random& random_;
    Jumps jumps_;
    Routes routes_;
    int sweep_ = 0;  // the variable that was resampled last
    std::vector<Jump> tried_;
    std::vector<Cost> costs_;
    std::vector<double> chances_;
    Point stretch_;
};

}  // namespace ocsp::local
