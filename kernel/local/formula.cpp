#include "local/formula.hpp"

namespace ocsp::local {

void Formula::add(const int32_t* first, const int32_t* last, Cost cost) {
    if (!cost) return;
    std::vector<int>& items = clauses.items;
    const auto start = ptrdiff_t(items.size());
    for (; first != last; ++first) items.push_back(literal_of(std::abs(*first) - 1, *first > 0));
    std::sort(items.begin() + start, items.end());
    items.erase(std::unique(items.begin() + start, items.end()), items.end());
    const auto are_opposite = [](int one, int other) { return (one ^ other) == 1; };
    if (std::adjacent_find(items.begin() + start, items.end(), are_opposite) != items.end()) {
        items.resize(start);
        return;
    }
    if (cost < TOP && (soft_total += cost) >= NEARLY_TOP)
        throw std::overflow_error("its costs are too large for 64 bits");
    clauses.starts.push_back(items.size());
    costs.push_back(cost);
}

Lists Formula::occurrences() const {
    Lists lists{std::vector<int>(clauses.items.size()), std::vector<size_t>(2 * variables + 1)};
    for (int literal : clauses.items) ++lists.starts[literal];
    std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
    for (int clause = size(); clause--;)
        for (int literal : clauses[clause]) lists.items[--lists.starts[literal]] = clause;
    return lists;
}

Point decimate(const Formula& formula, const Lists& occurrences, Point values, Random& random) {
    constexpr int SOFT_SAMPLES = 15;
    std::vector<int> open(formula.size());  // literals without a value; 0 once it is satisfied
    std::vector<int> hard_units, soft_units, unset;
    const auto note_if_unit = [&](int clause) {
        if (open[clause] == 1)
            (formula.is_hard(clause) ? hard_units : soft_units).push_back(clause);
    };
    const auto assign = [&](int literal) {
        values[variable_of(literal)] = value_of(literal);
        for (int clause : occurrences[literal]) open[clause] = 0;
        for (int clause : occurrences[literal ^ 1]) --open[clause], note_if_unit(clause);
    };
    const auto satisfy = [&](int clause) {
        if (open[clause] != 1) return;
        for (int literal : formula.clauses[clause])
            if (values[variable_of(literal)] == UNSET) assign(literal);
    };
    const auto take = [](std::vector<int>& items, size_t place) {
        const int item = std::exchange(items[place], items.back());
        items.pop_back();
        return item;
    };

    for (int clause = 0; clause < formula.size(); ++clause)
        open[clause] = int(formula.clauses[clause].size()), note_if_unit(clause);
    for (int x = 0; x < formula.variables; ++x)
        values[x] == UNSET ? unset.push_back(x) : assign(literal_of(x, values[x]));
    while (!unset.empty()) {
        if (!hard_units.empty()) {
            satisfy(take(hard_units, hard_units.size() - 1));
        } else if (!soft_units.empty()) {
            size_t best = random.below(soft_units.size());
            for (int sample = 0; sample < SOFT_SAMPLES && open[soft_units[best]] == 1; ++sample) {
                const size_t other = random.below(soft_units.size());
                if (formula.costs[soft_units[other]] > formula.costs[soft_units[best]])
                    best = other;
            }
            satisfy(take(soft_units, best));
        } else if (const int x = take(unset, random.below(unset.size())); values[x] == UNSET) {
            assign(literal_of(x, random.below(2)));
        }
    }
    return values;
}

}  // namespace ocsp::local
