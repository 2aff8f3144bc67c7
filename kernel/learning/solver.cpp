#include "learning/solver.hpp"

#include <algorithm>
#include <stdexcept>

namespace ocsp::learning {

namespace {

constexpr int SPARE_EVENTS = 2'000'000;  // on the trail, beyond one for each column
// Of the search for redundant atoms.
constexpr int DEEPEST_CHAIN = 30;
constexpr size_t LONGEST_ROW = 40;

}  // namespace

Solver::Solver(const Program& program)
    : domains(program.lower, program.upper),
      clauses(domains),
      inequalities(domains),
      propagators(program, domains) {
    for (int row = 0; row < program.rows(); ++row) require(program.row(row), program.limits[row]);
    work += 100 * int64_t(program.rows()) + 20 * int64_t(program.terms.size());
}

// A row is a clause if any one of its terms, by staying a step below its most, satisfies it.
void Solver::require(Terms terms, int64_t limit) {
    int64_t excess = -limit;
    for (const Term& term : terms) excess += term.factor * domains.most(term.view);
    if (excess <= 0) return;
    const auto suffices = [&](const Term& term) {
        return term.factor >= excess || domains.is_fixed(column_of(term.view));
    };
    learnt_.clear();
    for (const auto& [view, factor] : terms)
        if (!domains.is_fixed(column_of(view))) learnt_.push_back(~Atom{view, domains.most(view)});
    if (learnt_.size() > 1 && std::all_of(terms.begin(), terms.end(), suffices))
        clauses.add(learnt_, Clauses::GIVEN);
    else
        inequalities.add(terms, limit);
}

bool Solver::propagate() {
    std::optional<Reason> failed;
    while (!failed) {
        if (propagated_ < domains.size()) {
            const Event event = domains.trail()[propagated_++];
            inequalities.note(event, work), propagators.note(event);
            failed = clauses.propagate(event, work);
            work += 15;
        } else if (inequalities.has_pending() || propagators.has_pending()) {
            if (domains.size() - domains.columns() > SPARE_EVENTS)
                throw std::overflow_error("its limits converge too slowly");
            failed = inequalities.has_pending() ? inequalities.propagate(work)
                                                : propagators.propagate(work);
        } else {
            if (!domains.level()) domains.settle(), propagators.inferences.trim(), propagated_ = 0;
            return true;
        }
    }
    conflict_ = *failed;
    is_refuted = !domains.level();
    return false;
}

void Solver::explain(Reason reason, std::optional<Atom> implied, int event) {
    if (reason < 0)
        clauses.explain(reason, implied ? implied->view : -1, causes_);
    else if (reason >= INFERRED)
        propagators.inferences.explain(reason, causes_);
    else
        inequalities.explain(reason, implied, event, causes_, work);
}

void Solver::mark_causes() {
    for (const Atom atom : causes_) {
        const int event = domains.cause(atom);
        if (event == NO_EVENT) continue;
        if (marks_[event] == Mark::cause) {
            relied_[event] = std::max(relied_[event], atom.least);
            continue;
        }
        marks_[event] = Mark::cause, relied_[event] = atom.least;
        marked_.push_back(event), involved.push_back(column_of(atom.view));
        ++marks_at_level_[domains.trail()[event].level];
    }
    work += 20 + 12 * int64_t(causes_.size());
    causes_.clear();
}

// Weakened explanations may leave out the latest levels altogether, so each level has its count.
int Solver::analyse() {
    const std::vector<Event>& trail = domains.trail();
    marks_.resize(std::max(marks_.size(), trail.size())), relied_.resize(marks_.size());
    marks_at_level_.assign(domains.level() + 1, 0);
    involved.clear();
    explain(conflict_, std::nullopt, domains.size());
    mark_causes();
    for (int event = domains.size() - 1; event >= 0; --event) {
        if (marks_[event] != Mark::cause) continue;
        if (!--marks_at_level_[trail[event].level]) return compose_clause(event);
        marks_[event] = Mark::none;
        explain(trail[event].reason, Atom{trail[event].view, relied_[event]}, event);
        mark_causes();
    }
    is_refuted = true;
    return 0;
}

// Whether the atom that an event caused follows from earlier causes of the conflict.
bool Solver::is_redundant(int event, Atom atom, int depth) {
    const Event& own = domains.trail()[event];
    if (own.reason == DECISION || depth > DEEPEST_CHAIN || !marks_at_level_[own.level])
        return false;
    const bool is_row = own.reason >= 0 && own.reason < INFERRED;
    if (is_row && inequalities.length(own.reason) > LONGEST_ROW) return false;
    const size_t first = causes_.size();
    explain(own.reason, atom, event);
    bool follows = true;
    for (size_t place = first; follows && place < causes_.size(); ++place, work += 12) {
        const Atom cause = causes_[place];
        const int earlier = domains.cause(cause);
        if (earlier == NO_EVENT) continue;
        if (marks_[earlier] == Mark::none) {
            const Atom whole{cause.view, relied_[earlier] = domains.trail()[earlier].after};
            marks_[earlier] =
                is_redundant(earlier, whole, depth + 1) ? Mark::redundant : Mark::needed;
            marked_.push_back(earlier);
        }
        follows = marks_[earlier] != Mark::needed && relied_[earlier] >= cause.least;
    }
    causes_.resize(first);
    return follows;
}

// Latest first, so that of two atoms on one view the weaker is left out.
int Solver::compose_clause(int point) {
    const std::vector<Event>& trail = domains.trail();
    std::vector<int> events;
    for (int event : marked_)
        if (marks_[event] == Mark::cause) events.push_back(event);
    std::sort(events.rbegin(), events.rend());
    has_view_.resize(2 * domains.columns());
    learnt_.clear();
    int level = -1, asserting = 0;
    glue = 0;
    for (int event : events) {
        const Atom atom{trail[event].view, relied_[event]};
        if (has_view_[atom.view] || (event != point && is_redundant(event, atom, 0))) continue;
        has_view_[atom.view] = true;
        if (learnt_.size() == 1) asserting = trail[event].level;
        if (trail[event].level != level) ++glue, level = trail[event].level;
        learnt_.push_back(~atom);
    }
    for (const Atom atom : learnt_) has_view_[atom.view ^ 1] = false;
    for (int event : marked_) marks_[event] = Mark::none;
    work += 300 + 25 * int64_t(marked_.size());
    marked_.clear();
    return asserting;
}

void Solver::learn() {
    // A fact at the root is never asked for its reason.
    domains.set(learnt_[0], learnt_.size() > 1 ? clauses.add(learnt_, glue) : 0);
}

}  // namespace ocsp::learning
