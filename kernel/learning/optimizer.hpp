// Solution-improving search on an integer program: each solution lowers the limit of the row that
// is the objective, until there is none under it. A column with a cost is tried at its
// cheaper limit, and the others at their values in the best solution.
#pragma once

#include "core/monitor.hpp"
#include "learning/activities.hpp"
#include "learning/solver.hpp"
#include "local/random.hpp"

namespace ocsp::learning {

class Optimizer {
public:
    Optimizer(const Program& program, uint64_t seed);

    // Only points whose objective is at most so much are of interest.
    void restrict(int64_t most);
    // The values to try first.
    void prefer(const Point& point);

    // Goes on for about so much work, or until no point of interest is left.
    void advance(Monitor& monitor, int64_t work);

    bool is_exhausted() const { return solver_.is_refuted; }
    // No point of interest has a lower objective.
    int64_t bound() const { return bound_; }
    const std::optional<Point>& best() const { return best_; }
    size_t bytes() const { return solver_.clauses.bytes(); }

private:
    Activities& activities_of(int column) { return program_.is_wide(column) ? wide_ : binary_; }

    void step();
    void resolve_conflict();
    void backtrack(int level);
    void restart();
    void choose_probe(double low_chance);
    bool shave();
    std::optional<Atom> next_decision();
    void keep_solution();

    const Program& program_;
    Solver solver_;
    const Domains& domains_;
    local::Random random_;
    std::vector<Term> priced_;
    int last_ =
        -1;  // a makespan, which waits for the starts since only they can say what it may be
    Reason objective_;
    Activities binary_, wide_;
    Point phases_;
    bool has_target_ = false;    // until then the phases are the values last held
    std::optional<Atom> probe_;  // the first decision, on an objective of one wide column
    int32_t stride_ = 0, unrefuted_ = INT32_MAX;
    std::optional<Point> best_;
    int64_t bound_, most_ = 0;
    bool is_restart_due_ = true;
    int64_t conflicts_ = 0, restarts_ = 0, restart_at_ = 0, reductions_ = 0, reduce_at_;
};

}  // namespace ocsp::learning
