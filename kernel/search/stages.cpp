#include "search/stages.hpp"

#include <numeric>

namespace ocsp {

Stages::Stages(const Network& network, double capacity)
    : unary(network.unary), sizes_(network.sizes), capacity_(capacity) {
    for (int size : sizes_) opened.emplace_back(size);
    for (const Function& function : network.functions) {
        const int x = function.scope[0];
        for (const auto& [a, next, cost] :
             function.sparse ? unfold_sparse(function) : unfold_dense(function)) {
            unary[x][a] = plus(unary[x][a], cost);
            if (next != NONE) opened[x][a].push_back(next);
        }
    }
}

Stages::Charge Stages::add_stage(int variable, const Charge* cases, int leading_value) {
    const Charge* const end = cases + sizes_[variable];
    Cost least = TOP;
    for (const Charge* each = cases; each != end; ++each) least = std::min(least, each->cost);
    const size_t first = charges.size();
    for (const Charge* each = cases; each != end; ++each)
        if (each->cost > least || each->next != NONE)
            charges.push_back({each->value, each->next, saturated(each->cost - least)});
    if (charges.size() == first) return {leading_value, NONE, least};
    stages.push_back({variable, first, charges.size()});
    if (double(charges.size() * sizeof(Charge) + stages.size() * sizeof(Stage)) > capacity_)
        throw std::overflow_error("its tables are too large");
    return {leading_value, int(stages.size()) - 1, least};
}

std::vector<Stages::Charge> Stages::unfold_dense(const Function& function) {
    std::vector<Charge> cases, shorter;
    for (Cost cost : function.costs)
        cases.push_back({int(cases.size() % sizes_[function.scope.back()]), NONE, cost});
    for (int position = function.arity() - 1; position; --position) {
        const int x = function.scope[position], before = function.scope[position - 1];
        shorter.clear();
        for (size_t first = 0; first < cases.size(); first += sizes_[x])
            shorter.push_back(add_stage(x, &cases[first], int(shorter.size() % sizes_[before])));
        cases.swap(shorter);
    }
    return cases;
}

std::vector<Stages::Charge> Stages::unfold_sparse(const Function& function) {
    const int arity = function.arity();
    std::vector<size_t> order(function.costs.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
        return std::lexicographical_compare(function.row(a), function.row(a + 1), function.row(b),
                                            function.row(b + 1));
    });

    // The listed rows, of which ever more of the last positions have been minimised out.
    struct Prefix {
        const int* row;
        int shared;  // positions, with the prefix before it
        Charge charge;
    };
    std::vector<Prefix> prefixes, shorter;
    for (size_t index : order) {
        const int* const row = function.row(index);
        const int* const before = prefixes.empty() ? nullptr : prefixes.back().row;
        const int shared = before ? int(std::mismatch(row, row + arity, before).first - row) : 0;
        prefixes.push_back({row, shared, {row[arity - 1], NONE, function.costs[index]}});
    }
    std::vector<Charge> cases;
    // Fills `cases` from the prefixes that differ from the first only at that position.
    const auto gather = [&](int position, size_t first) {
        cases.clear();
        for (int a = 0; a < sizes_[function.scope[position]]; ++a)
            cases.push_back({a, NONE, function.otherwise});
        size_t last = first;
        for (; last < prefixes.size() && (last == first || prefixes[last].shared >= position);
             ++last)
            cases[prefixes[last].charge.value] = prefixes[last].charge;
        return last;
    };
    for (int position = arity - 1; position; --position) {
        shorter.clear();
        for (size_t first = 0; first < prefixes.size();) {
            Prefix& prefix = shorter.emplace_back(prefixes[first]);
            first = gather(position, first);
            prefix.charge =
                add_stage(function.scope[position], cases.data(), prefix.row[position - 1]);
        }
        prefixes.swap(shorter);
    }
    gather(0, 0);
    return cases;
}

}  // namespace ocsp
