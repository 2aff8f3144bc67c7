#include "preprocess/simplify.hpp"

#include <deque>
#include <numeric>
#include <utility>

namespace ocsp {

namespace {

// A function is added into one of more variables only if that has no more than this.
constexpr int WIDEST_HOST = 3;
// A variable is replaced only by one with at most so many times its values, since tables grow so.
constexpr int GREATEST_GROWTH = 2;
constexpr size_t DOMINATORS_TRIED = 3;  // the cheapest values of a variable

// The function with each variable kept to the listed values, which are renumbered. A variable that
// is renamed to -1 has one value, and leaves the scope.
Function restricted(const Network& network, const Function& function,
                    const std::vector<const std::vector<int>*>& kept,
                    const std::vector<int>& names) {
    Function result{{}, {}, function.sparse, {}, function.otherwise};
    std::copy_if(names.begin(), names.end(), std::back_inserter(result.scope),
                 [](int name) { return name >= 0; });
    if (function.sparse) {
        for (size_t row = 0; row < function.costs.size(); ++row) {
            const size_t start = result.rows.size();
            int position = 0;
            for (; position < function.arity(); ++position) {
                const std::vector<int>& values = *kept[position];
                const int value = function.row(row)[position];
                const auto found = std::lower_bound(values.begin(), values.end(), value);
                if (found == values.end() || *found != value) break;
                if (names[position] >= 0) result.rows.push_back(int(found - values.begin()));
            }
            if (position == function.arity())
                result.costs.push_back(function.costs[row]);
            else
                result.rows.resize(start);
        }
        if (result.costs.empty()) return {{}, {function.otherwise}};
        return result;
    }
    std::vector<size_t> cells{0}, longer;
    for (int position = 0; position < function.arity(); ++position, cells.swap(longer)) {
        longer.clear();
        for (size_t cell : cells)
            for (int value : *kept[position])
                longer.push_back(cell * network.sizes[function.scope[position]] + value);
    }
    for (size_t cell : cells) result.costs.push_back(function.costs[cell]);
    return result;
}

}  // namespace

// Removed values cost TOP. Removed functions have an empty scope. Variables keep their numbers.
class Simplified::Simplifier {
public:
    Simplifier(Network& network, const Simplification& settings, Monitor& monitor,
               std::vector<Step>& steps)
        : network_(network),
          settings_(settings),
          monitor_(monitor),
          steps_(steps),
          around_(network.count()),
          is_queued_(network.count()),
          is_gone_(network.count()) {}

    void run() {
        std::vector<Function> functions = std::exchange(network_.functions, {});
        std::stable_sort(
            functions.begin(), functions.end(),
            [](const Function& a, const Function& b) { return a.arity() > b.arity(); });
        for (Function& function : functions) add(std::move(function));
        for (int x = 0; x < network_.count(); ++x) enqueue(x);
        // What costs nothing comes first, since it may spare eliminations or make them smaller.
        while (network_.constant < monitor_.ceiling() &&
               !(pending_.empty() && candidates_.empty())) {
            if (pending_.empty()) {
                const int x = candidates_.front();
                candidates_.pop_front();
                is_queued_[x] &= ~CANDIDATE;
                if (!is_gone_[x]) reduce(x);
            } else {
                const int x = pending_.front();
                pending_.pop_front();
                is_queued_[x] &= ~PENDING;
                if (!is_gone_[x]) filter(x);
            }
        }
    }

    bool is_gone(int x) const { return is_gone_[x]; }

    std::vector<int> domain(int x) const {
        std::vector<int> values;
        for (int a = 0; a < network_.sizes[x]; ++a)
            if (network_.unary[x][a] < TOP) values.push_back(a);
        return values;
    }

private:
    enum { PENDING = 1, CANDIDATE = 2 };

    void enqueue(int x) {
        if (!(is_queued_[x] & PENDING)) pending_.push_back(x);
        if (!(is_queued_[x] & CANDIDATE)) candidates_.push_back(x);
        is_queued_[x] = PENDING | CANDIDATE;
    }

    const std::vector<int>& around(int x) {
        std::vector<int>& list = around_[x];
        const auto is_removed = [&](int index) { return network_.functions[index].scope.empty(); };
        list.erase(std::remove_if(list.begin(), list.end(), is_removed), list.end());
        monitor_.spend(int64_t(2 * list.size()));
        return list;
    }

    Function take(int index) {
        for (int x : network_.functions[index].scope) enqueue(x);
        return std::exchange(network_.functions[index], {});
    }

    // A function joins a small dense one that has all its variables.
    void add(Function given) {
        monitor_.spend(int64_t(200 + 2 * given.costs.size() + given.rows.size()));
        for (int x : given.scope) enqueue(x);
        const size_t before = network_.functions.size();
        network_.add(std::move(given));
        if (network_.functions.size() == before) return;
        Function& function = network_.functions.back();
        const int rarest =
            *std::min_element(function.scope.begin(), function.scope.end(),
                              [&](int x, int y) { return around_[x].size() < around_[y].size(); });
        for (int index : around(rarest)) {
            Function& host = network_.functions[index];
            if (host.sparse || (host.arity() > WIDEST_HOST && host.arity() > function.arity()) ||
                !std::includes(host.scope.begin(), host.scope.end(), function.scope.begin(),
                               function.scope.end()))
                continue;
            const Function same = network_.spread(function, host.scope);
            std::transform(host.costs.begin(), host.costs.end(), same.costs.begin(),
                           host.costs.begin(), plus);
            for (int x : host.scope) enqueue(x);
            network_.functions.pop_back();
            return;
        }
        for (int x : function.scope) around_[x].push_back(int(before));
    }

    // Removes the values that are too costly or that a function forbids outright.
    void filter(int x) {
        std::vector<Cost>& costs = network_.unary[x];
        const Cost least = *std::min_element(costs.begin(), costs.end());
        network_.constant = plus(network_.constant, least);
        for (Cost& cost : costs)
            cost = cost < TOP && network_.constant + cost - least < monitor_.ceiling()
                       ? cost - least
                       : TOP;
        const std::vector<int> values = domain(x);
        if (values.size() == 1) return assign(x, values);
        for (int index : std::vector<int>(around(x))) remove_unsupported(network_.functions[index]);
    }

    void remove_unsupported(const Function& function) {
        if (function.sparse) return;
        const Cost slack = monitor_.ceiling() - network_.constant;
        monitor_.spend(int64_t(function.costs.size()));
        if (*std::max_element(function.costs.begin(), function.costs.end()) < slack) return;
        monitor_.spend(int64_t(100 + 3 * function.costs.size() * function.arity()));
        std::vector<std::vector<char>> is_supported;
        for (int x : function.scope) is_supported.emplace_back(network_.sizes[x]);
        Odometer tuple(network_.sizes, function.scope);
        for (Cost cost : function.costs) {
            for (int position = 0; position < function.arity() && cost < slack; ++position)
                cost += network_.unary[function.scope[position]][tuple.digits[position]];
            for (int position = 0; position < function.arity() && cost < slack; ++position)
                is_supported[position][tuple.digits[position]] = true;
            tuple.advance();
        }
        for (int position = 0; position < function.arity(); ++position)
            for (int x = function.scope[position], a = 0; a < network_.sizes[x]; ++a)
                if (!is_supported[position][a]) remove(x, a);
    }

    void remove(int x, int a) {
        if (std::exchange(network_.unary[x][a], TOP) < TOP) enqueue(x);
    }

    void assign(int x, const std::vector<int>& only) {
        retire(x, {{{x}, network_.unary[x]}});
        for (int index : std::vector<int>(around(x))) {
            const Function function = take(index);
            std::vector<std::vector<int>> all(function.arity());
            std::vector<const std::vector<int>*> kept;
            std::vector<int> names = function.scope;
            for (int position = 0; position < function.arity(); ++position) {
                all[position].resize(network_.sizes[names[position]]);
                std::iota(all[position].begin(), all[position].end(), 0);
                kept.push_back(names[position] == x ? &only : &all[position]);
            }
            names[function.position(x)] = -1;
            add(restricted(network_, function, kept, names));
        }
    }

    // In `lift`, x will take the value that is cheapest in these tables.
    void retire(int x, std::vector<Table<Cost>> tables) {
        is_gone_[x] = true;
        steps_.push_back({x, std::move(tables)});
    }

    Table<Cost> take_table(int index) {
        Function function = take(index);
        if (function.sparse) function = network_.spread(function, function.scope);
        return {std::move(function.scope), std::move(function.costs)};
    }

    // Adds the sum of the tables with x minimised out.
    void add_without(int x, const std::vector<const Table<Cost>*>& tables) {
        const std::vector<int> scope = joint_scope(tables, x, std::less<>());
        add({scope, marginal(network_.sizes, tables, {x}, scope, TOP, monitor_).cells});
    }

    // Tries the techniques that keep one optimum only.
    void reduce(int x) {
        const std::vector<int> functions = around(x);
        const Techniques& techniques = settings_.techniques;
        if (techniques.uses(Technique::elimination) && eliminate(x, functions)) return;
        const auto is_sparse = [&](int index) { return network_.functions[index].sparse; };
        if (std::any_of(functions.begin(), functions.end(), is_sparse)) return;
        if (techniques.uses(Technique::substitution) && substitute(x, functions)) return;
        if (techniques.uses(Technique::dead_ends)) remove_dead_ends(x, functions);
    }

    bool eliminate(int x, const std::vector<int>& functions) {
        std::vector<int> scope{x};
        for (int index : functions)
            for (int y : network_.functions[index].scope) {
                if (std::find(scope.begin(), scope.end(), y) == scope.end()) scope.push_back(y);
                if (int(scope.size()) > settings_.degree + 1) return false;
            }
        if (network_.cells(scope) / network_.sizes[x] > settings_.cells) return false;
        std::vector<Table<Cost>> tables{{{x}, network_.unary[x]}};
        for (int index : functions) tables.push_back(take_table(index));
        add_without(x, pointers(tables));
        retire(x, std::move(tables));
        monitor_.count(Technique::elimination);
        return true;
    }

    // If each value of a neighbour leaves x at most one, then x can leave its functions one by one.
    bool substitute(int x, const std::vector<int>& functions) {
        const auto determines = [&](int index) {
            const Function& function = network_.functions[index];
            if (function.arity() != 2) return false;
            const int place = function.position(x), y = function.scope[1 - place];
            if (network_.sizes[y] > GREATEST_GROWTH * network_.sizes[x]) return false;
            const int own = place ? 1 : network_.sizes[y], other = place ? network_.sizes[x] : 1;
            for (int b = 0; b < network_.sizes[y]; ++b)
                for (int a = 0, count = 0; a < network_.sizes[x] && network_.unary[y][b] < TOP; ++a)
                    if (function.costs[a * own + b * other] + network_.unary[x][a] < TOP &&
                        ++count > 1)
                        return false;
            return true;
        };
        const auto found = std::find_if(functions.begin(), functions.end(), determines);
        if (found == functions.end()) return false;
        std::vector<Table<Cost>> link{take_table(*found), {{x}, network_.unary[x]}}, others;
        for (int index : functions)
            if (index != *found) others.push_back(take_table(index));
        add_without(x, pointers(link));
        for (Table<Cost>& table : link)
            for (Cost& cost : table.cells) cost = cost < TOP ? 0 : TOP;
        for (const Table<Cost>& table : others) add_without(x, {&table, &link[0], &link[1]});
        retire(x, std::move(link));
        monitor_.count(Technique::substitution);
        return true;
    }

    // Dead-end elimination: b goes if changing it to a never raises the cost.
    void remove_dead_ends(int x, const std::vector<int>& functions) {
        const std::vector<Cost>& unary = network_.unary[x];
        std::vector<int> values = domain(x);
        std::stable_sort(values.begin(), values.end(),
                         [&](int a, int b) { return unary[a] < unary[b]; });
        const auto dominates = [&](int a, int b) {
            Cost margin = unary[b] - unary[a];
            for (size_t next = 0; next < functions.size() && margin >= 0; ++next)
                margin -= worst_change(network_.functions[functions[next]], x, a, b, margin);
            return margin >= 0;
        };
        for (size_t better = 0; better < std::min(values.size(), DOMINATORS_TRIED); ++better)
            for (int b : values)
                if (const int a = values[better];
                    a != b && unary[a] < TOP && unary[b] < TOP && dominates(a, b)) {
                    remove(x, b);
                    monitor_.count(Technique::dead_ends);
                }
    }

    // The most that a function gains, at least 0, if x goes from b to a; or anything over `limit`.
    Cost worst_change(const Function& function, int x, int a, int b, Cost limit) {
        size_t stride = 1;
        for (int position = function.arity() - 1; function.scope[position] != x; --position)
            stride *= network_.sizes[function.scope[position]];
        monitor_.spend(int64_t(function.costs.size() / network_.sizes[x]));
        Cost worst = 0;
        for (size_t start = 0; start < function.costs.size() && worst <= limit;
             start += stride * network_.sizes[x])
            for (const Cost *cell = &function.costs[start], *end = cell + stride; cell < end;
                 ++cell)
                worst = std::max(worst, cell[a * stride] - cell[b * stride]);
        return worst;
    }

    Network& network_;
    const Simplification settings_;
    Monitor& monitor_;
    std::vector<Step>& steps_;
    std::vector<std::vector<int>> around_;  // the functions of each variable
    std::deque<int> pending_;               // variables to `filter`
    std::deque<int> candidates_;            // variables to `reduce`
    std::vector<char> is_queued_, is_gone_;
};

Simplified::Simplified(Network original, const Simplification& settings, Monitor& monitor)
    : sizes_(original.sizes) {
    original.assert_valid();
    if (ASSERTIONS) original_ = original;
    Simplifier simplifier(original, settings, monitor, steps_);
    simplifier.run();
    if (original.constant >= monitor.ceiling()) {
        network.constant = TOP;
        return;
    }
    std::vector<int> renamed(original.count(), -1), sizes;
    for (int x = 0; x < original.count(); ++x) {
        if (simplifier.is_gone(x)) continue;
        renamed[x] = int(variables_.size());
        variables_.push_back(x);
        values_.push_back(simplifier.domain(x));
        sizes.push_back(int(values_.back().size()));
    }
    network = Network(sizes);
    network.constant = original.constant;
    for (int x : variables_) original.functions.push_back({{x}, original.unary[x]});
    for (Function& function : original.functions) {
        if (function.scope.empty()) continue;
        std::vector<int> names;
        std::vector<const std::vector<int>*> kept;
        for (int x : function.scope) {
            names.push_back(renamed[x]);
            kept.push_back(&values_[renamed[x]]);
        }
        monitor.spend(int64_t(100 + function.costs.size()));
        network.add(restricted(original, std::exchange(function, {}), kept, names));
    }
    network.assert_valid();
}

Values Simplified::lift(const Values& values) const {
    Values lifted(sizes_.size());
    for (size_t x = 0; x < variables_.size(); ++x) lifted[variables_[x]] = values_[x][values[x]];
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step)
        choose_value(sizes_, step->tables, step->variable, lifted);
    OCSP_ASSERT(network.cost(values) == TOP || original_.cost(lifted) == network.cost(values));
    return lifted;
}

}  // namespace ocsp
