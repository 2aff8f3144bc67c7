// What to branch on. The variable is chosen by weighted degree (Boussemart, Hemery, Lecoutre and
// Sais, 2004), by its impact, which is how much of the gap its decisions have closed, and by last
// conflict (Lecoutre, Sais, Tabary and Vidal, 2009). Large domains are split in two.
#pragma once

#include <array>
#include <cmath>

#include "propagation/propagator.hpp"

namespace ocsp {

class Branching {
public:
    Branching(int count, const Techniques& techniques) : techniques_(techniques), impact_(count) {
        for (auto& by_size : impact_) by_size.fill(std::sqrt(FIRST_SHARE));
    }

    // A free variable below `limit`, or -1 if there is none.
    int variable(const Propagator& state, int limit, Monitor& monitor) const {
        int best = -1;
        std::pair<double, Cost> best_merit;
        for (int x : state.free_variables()) {
            if (x >= limit) continue;
            const double degree = techniques_.uses(Technique::weighted_degree)
                                      ? BASE_DEGREE + state.weighted_degree(x)
                                      : 1;
            const double bonus = x == conflict_ ? LAST_CONFLICT_BONUS : 1;
            const double impact = impact_[x][size_class(state.domain(x).size())];
            const std::pair<double, Cost> merit{degree * impact * bonus, state.worst(x)};
            if (best < 0 || merit > best_merit) best = x, best_merit = merit;
        }
        monitor.spend(6 * state.free_variables().size());
        if (best < 0) return best;
        if (best == conflict_) monitor.count(Technique::last_conflict);
        if (techniques_.uses(Technique::weighted_degree) && state.has_caused_failure(best))
            monitor.count(Technique::weighted_degree);
        return best;
    }

    // The more promising side: that of the best solution so far, or else of the support.
    Decision decision(const Propagator& state, int x, Monitor& monitor) const {
        const int a = !guide.empty() && state.contains(x, guide[x]) ? guide[x] : state.support(x);
        const Propagator::Range domain = state.domain(x);
        if (!techniques_.uses(Technique::domain_splitting) || domain.size() <= LARGEST_UNSPLIT)
            return {x, a, a, true};
        monitor.count(Technique::domain_splitting);
        const auto [low, high] = std::minmax_element(domain.begin(), domain.end());
        const int middle = (*low + *high) / 2;
        return {x, 0, middle, a <= middle};
    }

    // Makes a decision, calls `propagate`, and learns what share of the gap that closed.
    template <class Propagate>
    bool take(Propagator& state, const Decision& decision, Cost ceiling, Propagate propagate) {
        const int x = decision.variable;
        const Cost before = state.bound();
        double& impact = impact_[x][size_class(state.domain(x).size())];
        state.restrict(decision);
        const bool is_alive = before < ceiling && propagate();
        const double share =
            is_alive ? double(state.bound() - before) / double(ceiling - before) : 1;
        impact *= std::pow(std::sqrt(share + LEAST_SHARE) / impact, LEARNING_RATE);
        if (techniques_.uses(Technique::last_conflict) && (!is_alive || x == conflict_))
            conflict_ = is_alive ? -1 : x;
        return is_alive;
    }

    Values guide;  // the best solution so far, or empty

private:
    static constexpr int LARGEST_UNSPLIT = 10;  // values in a domain
    static constexpr double BASE_DEGREE =
        100;  // so that impact tells unconstrained variables apart
    // Shares of the gap: that expected of an untried decision, and that which any is credited with.
    static constexpr double FIRST_SHARE = 0.5, LEAST_SHARE = 0.02;
    static constexpr double LEARNING_RATE = 0.02;  // the weight of the latest share in an impact
    static constexpr int SIZE_CLASSES = 8;         // of domains, by powers of two
    // The variable of the last failure is favoured but not forced, which doubles random trees.
    static constexpr double LAST_CONFLICT_BONUS = 1.1;

    static int size_class(int size) { return std::min(SIZE_CLASSES - 1, highest_bit(size)); }

    Techniques techniques_;
    // By variable and domain size: the root of a moving geometric mean of those shares.
    std::vector<std::array<double, SIZE_CLASSES>> impact_;
    int conflict_ = -1;  // the variable whose decision failed last, until one on it succeeds
};

}  // namespace ocsp
