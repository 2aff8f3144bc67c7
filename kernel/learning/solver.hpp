// Lazy clause generation (Ohrimenko, Stuckey and Codish, 2009): conflict-driven search on linear
// rows, resources and tours, in which a clause is made only when a conflict calls for it. The
// caller makes the decisions.
#pragma once

#include "learning/clauses.hpp"
#include "learning/inequalities.hpp"
#include "learning/propagators.hpp"

namespace ocsp::learning {

class Solver {
public:
    explicit Solver(const Program& program);
    Solver(const Solver&) = delete;

    // Returns whether that led to no conflict. Throws `overflow_error` if the trail grows too long,
    // as it does where rows push wide limits round a cycle.
    bool propagate();

    // After a conflict: finds the clause of its first unique implication point, and the columns
    // that were `involved`. Returns the level at which that clause implies something.
    int analyse();
    // After going back to that level.
    void learn();

    template <class OnUndo>
    void backtrack(int level, OnUndo on_undo) {
        if (level >= domains.level()) return;
        inequalities.clear_pending(), propagators.clear_pending();
        for (const int end = domains.end_of(level); domains.size() > end; work += 10) {
            const Event& event = domains.trail().back();
            if (domains.size() <= propagated_) inequalities.forget(event), --propagated_;
            on_undo(event);
            domains.undo_last();
        }
        propagators.inferences.trim();
    }

    Domains domains;
    Clauses clauses;
    Inequalities inequalities;
    Propagators propagators;
    bool is_refuted = false;
    int64_t work = 0;
    std::vector<int> involved;
    int glue = 0;  // of the last clause

private:
    enum class Mark : char { none, cause, redundant, needed };

    void require(Terms terms, int64_t limit);
    void explain(Reason reason, std::optional<Atom> implied, int event);
    void mark_causes();
    bool is_redundant(int event, Atom atom, int depth);
    int compose_clause(int point);

    int propagated_ = 0;  // events
    Reason conflict_ = 0;
    std::vector<Atom> causes_, learnt_;
    std::vector<int> marked_, marks_at_level_;
    std::vector<Mark> marks_;      // by event
    std::vector<int32_t> relied_;  // by event: how much of it a cause relies on
    std::vector<char> has_view_;
};

}  // namespace ocsp::learning
