#include "learning/optimizer.hpp"

#include <algorithm>
#include <cstdlib>

namespace ocsp::learning {

namespace {

// In conflicts.
constexpr int64_t RESTART_UNIT = 100, FIRST_REDUCTION = 2000, REDUCTION_GROWTH = 300;
// Conflicts' worth of activity, for the costs after a solution.
constexpr double FOCUS = 10;
constexpr double LOW_PROBE_CHANCE = 0.25;

// The sequence 1, 1, 2, 1, 1, 2, 4, ... of Luby, Sinclair and Zuckerman (1993).
int64_t luby(int64_t index) {
    int64_t length = 1;
    while (length < index) length = 2 * length + 1;
    return length == index ? (length + 1) / 2 : luby(index - length / 2);
}

}  // namespace

Optimizer::Optimizer(const Program& program, uint64_t seed)
    : program_(program),
      solver_(program),
      domains_(solver_.domains),
      random_(seed),
      binary_(program.columns()),
      wide_(program.columns()),
      reduce_at_(FIRST_REDUCTION) {
    int64_t dearest = 1;
    for (int64_t cost : program.costs) dearest = std::max(dearest, std::abs(cost));
    for (int column = 0; column < program.columns(); ++column) {
        const int64_t cost = program.costs[column];
        if (cost) priced_.push_back({2 * column + (cost < 0), std::abs(cost)});
        most_ += cost * (cost < 0 ? program.lower : program.upper)[column];
        phases_.push_back(program.cheapest(column));
        const double importance = double(std::abs(cost)) / double(dearest);
        activities_of(column).bump(column, (importance + 1e-9) * (1 + random_.uniform()));
        activities_of(column).insert(column);
    }
    if (priced_.size() == 1 && program.is_wide(column_of(priced_[0].view)) &&
        !program.resources.empty())
        last_ = column_of(priced_[0].view);
    objective_ = solver_.inequalities.add({priced_.data(), priced_.data() + priced_.size()}, most_);
    bound_ = solver_.inequalities.least(objective_);
    solver_.work += 100 * program.columns();
}

void Optimizer::restrict(int64_t most) {
    if (most < most_) most_ = most, is_restart_due_ = true;
}

void Optimizer::prefer(const Point& point) {
    phases_ = point, has_target_ = true;
    if (priced_.size() > 1)
        for (const Term& term : priced_)
            if (const int column = column_of(term.view); !program_.is_wide(column))
                binary_.bump(column, FOCUS * (1 + random_.uniform()));
    solver_.work += program_.columns() + 20 * int64_t(priced_.size());
}

void Optimizer::advance(Monitor& monitor, int64_t work) {
    for (const int64_t end = monitor.work() + work; monitor.work() < end && !is_exhausted();) {
        step();
        monitor.spend(std::exchange(solver_.work, 0) + 20);
    }
}

void Optimizer::step() {
    if (!solver_.propagate()) return resolve_conflict();
    if (is_restart_due_ || conflicts_ >= restart_at_) return restart();
    if (!domains_.level()) bound_ = solver_.inequalities.least(objective_);
    if (!domains_.level() && probe_ && domains_.fails(*probe_)) stride_ = 0, choose_probe(1);
    if (shave()) return;
    if (const std::optional<Atom> decision = next_decision())
        return solver_.domains.set(*decision, DECISION);
    keep_solution();
}

void Optimizer::resolve_conflict() {
    ++conflicts_;
    const int level = is_exhausted() ? 0 : solver_.analyse();
    if (is_exhausted()) return;
    for (int column : solver_.involved) activities_of(column).bump(column);
    binary_.decay(), wide_.decay();
    backtrack(level);
    solver_.learn();
}

void Optimizer::backtrack(int level) {
    solver_.backtrack(level, [&](const Event& event) {
        const int column = column_of(event.view);
        if (!domains_.is_fixed(column)) return;
        if (!has_target_) phases_[column] = domains_.least(2 * column);
        activities_of(column).insert(column);
    });
}

void Optimizer::restart() {
    backtrack(0);
    if (conflicts_ >= reduce_at_) {
        solver_.clauses.reduce(solver_.work);
        reduce_at_ = conflicts_ + FIRST_REDUCTION + REDUCTION_GROWTH * ++reductions_;
    }
    if (!std::exchange(is_restart_due_, false)) stride_ = 0;
    solver_.inequalities.lower_limit(objective_, most_);
    restart_at_ = conflicts_ + RESTART_UNIT * luby(restarts_ += conflicts_ >= restart_at_);
    choose_probe(LOW_PROBE_CHANCE);
}

// While solutions come easily, it asks for ever longer strides. When they do not, it now and then
// asks for one near the bound, since to refute that raises the bound; and after each that it
// refutes, for another.
void Optimizer::choose_probe(double low_chance) {
    probe_.reset();
    if (priced_.size() != 1 || !has_target_) return;
    const auto [view, factor] = priced_[0];
    const int32_t least = domains_.least(view);
    const int64_t gap = (most_ - factor * least) / factor;
    if (stride_)
        probe_ = ~Atom{view, int32_t(least + std::max(gap - stride_ + 1, gap / 2) + 1)};
    else if (random_.chance(low_chance))
        probe_ = ~Atom{view, int32_t(least + gap / 4 + 1)};
}

// Before any search, bisection finds the least value of an objective of one column that
// propagation does not refute. Returns whether it is still at that.
bool Optimizer::shave() {
    if (priced_.size() != 1) return false;
    const View view = priced_[0].view;
    if (unrefuted_ <= domains_.least_at_root(view)) return false;
    unrefuted_ = std::min(unrefuted_, domains_.most(view));
    backtrack(0);
    if (const int32_t least = domains_.least(view); least < unrefuted_)
        solver_.domains.set(~Atom{view, least + (unrefuted_ - least + 1) / 2}, DECISION);
    return true;
}

// Wide columns come last, when the binary ones have left them little to do but take a limit.
std::optional<Atom> Optimizer::next_decision() {
    if (probe_ && !domains_.holds(*probe_) && !domains_.fails(*probe_)) return probe_;
    for (Activities* activities : {&binary_, &wide_})
        for (; !activities->empty(); activities->pop(), solver_.work += 40) {
            const int column = activities->top();
            if (domains_.is_fixed(column) || column == last_) continue;
            const bool is_cheap = activities == &wide_ || program_.costs[column];
            const bool is_up = is_cheap ? program_.costs[column] < 0
                                        : phases_[column] == domains_.most(2 * column);
            const View view = 2 * column + !is_up;
            return Atom{view, domains_.most(view)};
        }
    if (last_ < 0 || domains_.is_fixed(last_)) return std::nullopt;
    return ~Atom{priced_[0].view, domains_.least(priced_[0].view) + 1};
}

void Optimizer::keep_solution() {
    best_.emplace(program_.columns());
    for (int column = 0; column < program_.columns(); ++column)
        (*best_)[column] = domains_.least(2 * column);
    restrict(solver_.inequalities.least(objective_) - 1);
    prefer(*best_);
    stride_ = std::min(2 * stride_ + 1, 1 << 29);
}

}  // namespace ocsp::learning
