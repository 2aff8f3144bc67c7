#include "learning/inequalities.hpp"

#include <algorithm>

namespace ocsp::learning {

Reason Inequalities::add(Terms terms, int64_t limit) {
    const auto row = Reason(rows_.size());
    const auto begin = uint32_t(entries_.size());
    int64_t slack = limit;
    for (const Term& term : terms) {
        const int64_t least = domains_.least(term.view);
        slack -= term.factor * least;
        entries_.push_back({term, term.factor * (domains_.most(term.view) - least)});
        occurrences_[term.view].push_back({row, term.factor});
    }
    std::sort(entries_.begin() + begin, entries_.end(), [](const Entry& one, const Entry& other) {
        return std::pair(other.reach, one.view) < std::pair(one.reach, other.view);
    });
    const int64_t widest = terms.size() ? entries_[begin].reach : 0;
    rows_.push_back({slack, widest, begin, uint32_t(entries_.size()), false});
    limits_.push_back(limit);
    wake(row);
    return row;
}

void Inequalities::lower_limit(Reason row, int64_t limit) {
    rows_[row].slack -= limits_[row] - limit;
    limits_[row] = limit;
    wake(row);
}

void Inequalities::wake(Reason index) {
    Row& row = rows_[index];
    if (row.slack < row.widest && !row.is_pending) row.is_pending = true, pending_.push_back(index);
}

void Inequalities::note(const Event& event, int64_t& work) {
    for (const auto& [row, factor] : occurrences_[event.view]) {
        rows_[row].slack -= factor * (event.after - event.before);
        wake(row);
    }
    work += 4 * int64_t(occurrences_[event.view].size());
}

void Inequalities::forget(const Event& event) {
    for (const auto& [row, factor] : occurrences_[event.view])
        rows_[row].slack += factor * (event.after - event.before);
}

std::optional<Reason> Inequalities::propagate(int64_t& work) {
    const Reason index = pending_[next_++];
    if (!has_pending()) pending_.clear(), next_ = 0;
    Row& row = rows_[index];
    row.is_pending = false;
    if (row.slack < 0) return index;
    uint32_t place = row.begin;
    for (; place < row.end && entries_[place].reach > row.slack; ++place) {
        const Term& term = entries_[place];
        const int32_t least = domains_.least(term.view);
        if (term.factor * (domains_.most(term.view) - least) > row.slack)
            domains_.set(~Atom{term.view, least + int32_t(row.slack / term.factor) + 1}, index);
    }
    work += 6 + 2 * (place - row.begin);
    return std::nullopt;
}

void Inequalities::clear_pending() {
    while (has_pending()) rows_[pending_[next_++]].is_pending = false;
    pending_.clear(), next_ = 0;
}

void Inequalities::explain(Reason row, std::optional<Atom> implied, int event,
                           std::vector<Atom>& causes, int64_t& work) {
    const size_t first = causes.size();
    int64_t surplus = -limits_[row] - 1;
    factors_.clear();
    for (uint32_t place = rows_[row].end; place-- > rows_[row].begin;) {
        const Term& term = entries_[place];
        if (implied && term.view == (~*implied).view) {
            surplus += term.factor * (~*implied).least;
            continue;
        }
        const int32_t least = domains_.least_before(term.view, event);
        surplus += term.factor * least;
        if (least > domains_.least_at_root(term.view))
            causes.push_back({term.view, least}), factors_.push_back(term.factor);
    }
    work += 20 + 3 * int64_t(length(row));

    size_t kept = 0;
    for (size_t place = 0; place < factors_.size(); ++place) {
        const Atom cause = causes[first + place];
        const int64_t part = factors_[place] * (cause.least - domains_.least_at_root(cause.view));
        if (part <= surplus)
            surplus -= part;
        else
            causes[first + kept] = cause, factors_[kept++] = factors_[place];
    }
    causes.resize(first + kept);
    for (size_t place = 0; place < kept && surplus; ++place) {
        causes[first + place].least -= int32_t(surplus / factors_[place]);
        surplus %= factors_[place];
    }
}

}  // namespace ocsp::learning
