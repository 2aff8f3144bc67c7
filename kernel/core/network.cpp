#include "core/network.hpp"

#include <cmath>
#include <functional>
#include <numeric>

namespace ocsp {

// Dense ternary tables are propagated in place, which is worth this many cells.
constexpr double LARGEST_TERNARY_MADE_DENSE = 4096;
// These keep tightness positive where nothing else has a cost.
constexpr double LEAST_FORBIDDEN_COST = 1e-9, LEAST_MEAN_COST = 1e-12;

Network::Network(std::vector<int> domain_sizes) : sizes(std::move(domain_sizes)) {
    for (int size : sizes) unary.emplace_back(size, 0);
}

Scopes Network::scopes() const {
    Scopes result;
    for (const Function& function : functions) result.push_back(function.scope);
    return result;
}

double Network::cells(const std::vector<int>& scope) const {
    double product = 1;
    for (int variable : scope) product *= sizes[variable];
    return product;
}

std::vector<size_t> strides_within(const std::vector<int>& sizes, const std::vector<int>& own,
                                   const std::vector<int>& scope) {
    std::vector<size_t> strides(scope.size(), 0);
    size_t stride = 1;
    for (size_t position = own.size(); position--; stride *= sizes[own[position]]) {
        const auto found = std::find(scope.begin(), scope.end(), own[position]);
        if (found != scope.end()) strides[found - scope.begin()] = stride;
    }
    return strides;
}

std::vector<size_t> Network::strides(const std::vector<int>& scope) const {
    return strides_within(sizes, scope, scope);
}

Cost Network::cost(const Function& function, const Values& values) const {
    if (!function.sparse) {
        size_t index = 0;
        for (int variable : function.scope) index = index * sizes[variable] + values[variable];
        return function.costs[index];
    }
    const auto takes = [&](int variable, int value) { return values[variable] == value; };
    for (size_t row = 0; row < function.costs.size(); ++row)
        if (std::equal(function.scope.begin(), function.scope.end(), function.row(row), takes))
            return function.costs[row];
    return function.otherwise;
}

Cost Network::cost(const Values& values) const {
    Cost total = constant;
    for (int x = 0; x < count(); ++x) total = plus(total, unary[x][values[x]]);
    for (const Function& function : functions) total = plus(total, cost(function, values));
    return total;
}

void Network::assert_valid() const {
    if (!ASSERTIONS) return;
    const auto is_cost = [](Cost cost) { return 0 <= cost && cost <= TOP; };
    for (int x = 0; x < count(); ++x) {
        OCSP_ASSERT(int(unary[x].size()) == sizes[x]);
        OCSP_ASSERT(std::all_of(unary[x].begin(), unary[x].end(), is_cost));
    }
    for (const Function& function : functions) {
        const std::vector<int>& scope = function.scope;
        OCSP_ASSERT(scope.size() >= 2 && scope.front() >= 0 && scope.back() < count());
        OCSP_ASSERT(std::adjacent_find(scope.begin(), scope.end(), std::greater_equal<>()) ==
                    scope.end());
        OCSP_ASSERT(std::all_of(function.costs.begin(), function.costs.end(), is_cost));
        OCSP_ASSERT(is_cost(function.otherwise));
        if (function.sparse)
            OCSP_ASSERT(function.rows.size() == function.costs.size() * scope.size());
        else
            OCSP_ASSERT(double(function.costs.size()) == cells(scope));
    }
}

Function Network::spread(const Function& function, std::vector<int> scope) const {
    Function result{std::move(scope), {}};
    if (function.sparse) {
        Function dense{function.scope, {}};
        dense.costs.assign(size_t(cells(dense.scope)), function.otherwise);
        const std::vector<size_t> steps = strides(dense.scope);
        for (size_t row = 0; row < function.costs.size(); ++row)
            dense.costs[std::inner_product(steps.begin(), steps.end(), function.row(row),
                                           size_t(0))] = function.costs[row];
        return spread(dense, result.scope);
    }
    if (result.scope == function.scope) return function;
    Odometer tuple(sizes, result.scope);
    const auto jumps = tuple.jumps(strides_within(sizes, function.scope, result.scope));
    result.costs.reserve(size_t(cells(result.scope)));
    for (ptrdiff_t index = 0;;) {
        result.costs.push_back(function.costs[index]);
        const int position = tuple.advance();
        if (position < 0) return result;
        index += jumps[position];
    }
}

void Network::add(Function function) {
    std::vector<int> sorted = function.scope;
    std::sort(sorted.begin(), sorted.end());
    const double size = cells(sorted);
    const bool is_small =
        sorted.size() <= 2 || (sorted.size() == 3 && size <= LARGEST_TERNARY_MADE_DENSE);
    if (function.sparse && !is_small) {
        std::vector<int> rows, positions(sorted.size());
        std::iota(positions.begin(), positions.end(), 0);
        std::sort(positions.begin(), positions.end(),
                  [&](int a, int b) { return function.scope[a] < function.scope[b]; });
        for (size_t row = 0; row < function.costs.size(); ++row)
            for (int position : positions) rows.push_back(function.row(row)[position]);
        function.scope = std::move(sorted);
        function.rows = std::move(rows);
    } else if (function.sparse || sorted != function.scope) {
        function = spread(function, std::move(sorted));
    }
    if (function.arity() > 1) {
        functions.push_back(std::move(function));
    } else if (function.arity() == 1) {
        std::vector<Cost>& costs = unary[function.scope[0]];
        std::transform(costs.begin(), costs.end(), function.costs.begin(), costs.begin(), plus);
    } else {
        constant = plus(constant, function.costs[0]);
    }
}

void Network::add_clause(std::vector<int> literals, Cost cost) {
    std::sort(literals.begin(), literals.end(),
              [](int a, int b) { return std::pair(std::abs(a), a) < std::pair(std::abs(b), b); });
    literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
    const auto are_opposite = [](int a, int b) { return a == -b; };
    if (std::adjacent_find(literals.begin(), literals.end(), are_opposite) != literals.end())
        return;
    Function function{{}, {cost}, !literals.empty()};  // its one row falsifies every literal
    for (int literal : literals) {
        function.scope.push_back(std::abs(literal) - 1);
        function.rows.push_back(literal < 0);
    }
    add(std::move(function));
}

std::vector<double> Network::tightness() const {
    double forbidden = LEAST_FORBIDDEN_COST;  // counts as twice the usual highest cost
    for (const Function& function : functions) {
        Cost highest = function.otherwise < TOP ? function.otherwise : 0;
        for (Cost cost : function.costs) highest = std::max(highest, cost < TOP ? cost : 0);
        forbidden += 2.0 * double(highest) / double(functions.size());
    }
    const auto finite = [&](Cost cost) { return cost < TOP ? double(cost) : forbidden; };
    std::vector<double> means;
    for (const Function& function : functions) {
        double sum = 0;
        for (Cost cost : function.costs) sum += finite(cost) - finite(function.otherwise);
        means.push_back(LEAST_MEAN_COST + finite(function.otherwise) + sum / cells(function.scope));
    }
    const double total = std::accumulate(means.begin(), means.end(), 0.0);
    for (double& mean : means) mean *= double(means.size()) / total;
    return means;
}

Network Network::part(const std::vector<int>& variables, const std::vector<int>& chosen) const {
    Network result;
    std::vector<int> renamed(count(), -1);
    for (int variable : variables) {
        renamed[variable] = result.count();
        result.sizes.push_back(sizes[variable]);
        result.unary.push_back(unary[variable]);
    }
    for (int index : chosen) {
        Function function = functions[index];
        for (int& variable : function.scope) variable = renamed[variable];
        result.add(std::move(function));
    }
    return result;
}

std::vector<std::vector<int>> Network::components() const {
    std::vector<int> leader(count());
    std::iota(leader.begin(), leader.end(), 0);
    const auto find = [&](int x) {
        while (leader[x] != x) x = leader[x] = leader[leader[x]];
        return x;
    };
    for (const Function& function : functions)
        for (int variable : function.scope) leader[find(variable)] = find(function.scope[0]);
    std::vector<std::vector<int>> groups(count());
    std::vector<double> load(count());
    const std::vector<double> shares = tightness();
    for (size_t index = 0; index < functions.size(); ++index)
        for (int variable : functions[index].scope)
            load[variable] += shares[index] / std::sqrt(sizes[variable]);
    for (int x = 0; x < count(); ++x) groups[find(x)].push_back(x);
    for (std::vector<int>& group : groups)
        std::stable_sort(group.begin(), group.end(),
                         [&](int x, int y) { return load[x] > load[y]; });
    groups.erase(std::remove(groups.begin(), groups.end(), std::vector<int>()), groups.end());
    return groups;
}

std::vector<std::pair<std::vector<int>, Network>> Network::split() const {
    const std::vector<std::vector<int>> groups = components();
    std::vector<int> home(count());
    for (size_t index = 0; index < groups.size(); ++index)
        for (int x : groups[index]) home[x] = int(index);
    std::vector<std::vector<int>> chosen(groups.size());
    for (size_t index = 0; index < functions.size(); ++index)
        chosen[home[functions[index].scope[0]]].push_back(int(index));
    std::vector<std::pair<std::vector<int>, Network>> parts;
    for (size_t index = 0; index < groups.size(); ++index)
        parts.emplace_back(groups[index], part(groups[index], chosen[index]));
    return parts;
}

}  // namespace ocsp
