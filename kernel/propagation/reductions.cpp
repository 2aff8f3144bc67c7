// Reductions during search that keep an optimum but not every solution.
#include "propagation/propagator.hpp"

namespace ocsp {

// Replaces a variable with at most two neighbours by its least cost for each of their tuples
// (Larrosa, 2000).
bool Propagator::eliminate_variable() {
    while (!elimination_queue_.empty()) {
        const int x = elimination_queue_.pop_highest();
        const Variable& variable = variables_[x];
        if (!is_free(x) || variable.arcs.size() > 2 || variable.nary_degree) continue;
        retire(x);
        const std::vector<Arc>& arcs = eliminated_.emplace_back(x, variable.arcs).second;
        for (const Arc& arc : arcs) detach(*arc.binary);
        const auto least = [&](int b, int c) {
            Cost best = TOP;
            for (int a : variable.domain()) {
                const Cost second = arcs.size() > 1 ? arcs[1].cost(a, c) : 0;
                best = std::min(best, variable.cost(a) + arcs[0].cost(a, b) + second);
            }
            work_ += variable.size;
            return saturated(best);
        };
        if (arcs.size() == 2) {
            add_binary(arcs[0].other, arcs[1].other, arcs[0].binary->weight, least);
        } else if (arcs.size() == 1) {
            Variable& other = variables_[arcs[0].other];
            for (int b : other.domain()) set(other.unary[b], plus(other.unary[b], least(b, 0)));
            restore_node_consistency(arcs[0].other);
        }
        return true;
    }
    return false;
}

// Dead-end elimination: removes a variable's dearest value if its support is never worse.
bool Propagator::remove_dead_end() {
    while (!dead_end_queue_.empty()) {
        const int x = dead_end_queue_.pop_highest();
        if (!is_free(x) || variables_[x].nary_degree) continue;
        const Variable& variable = variables_[x];
        const int a = variable.support;
        int b = -1;
        for (int value : variable.domain())
            if (value != a && (b < 0 || variable.unary[value] > variable.unary[b])) b = value;
        Cost margin = variable.cost(b);
        for (auto arc = variable.arcs.begin(); arc != variable.arcs.end() && margin >= 0; ++arc) {
            Cost worst = 0;
            for (int c : domain(arc->other))
                worst = std::max(worst, arc->cost(a, c) - arc->cost(b, c));
            work_ += domain(arc->other).size();
            margin -= worst;
        }
        if (margin < 0) continue;
        remove(x, b);
        restore_node_consistency(x);
        return true;
    }
    return false;
}

}  // namespace ocsp
