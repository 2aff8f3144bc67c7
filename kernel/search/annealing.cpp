#include "search/annealing.hpp"

#include <cmath>
#include <random>
#include <utility>

namespace ocsp {

namespace {

constexpr int GREEDY_SWEEPS = 3;
// A value that costs so many times the temperature more than the best is never drawn.
constexpr double NEGLIGIBLE = 12;
// The temperature falls from one percentile of the gaps between a variable's best two values to a
// share of another.
constexpr size_t HOT_PERCENTILE = 75, COLD_PERCENTILE = 10;
constexpr double COLD_SHARE = 0.125;

// Uniform in [0, 1), and unlike the standard distributions the same on every platform.
double uniform(std::mt19937_64& random) { return double(random() >> 11) / 0x1p53; }

// An assignment that knows what changing any one variable would cost. What is forbidden costs a
// finite `penalty`, so that the walk can pass through it.
class Walk {
public:
    explicit Walk(const Network& network)
        : values(network.count()),
          network_(network),
          links_(network.count()),
          cells_(network.functions.size()),
          misses_(network.functions.size()) {
        std::vector<Cost> dearest(network.count());
        const auto note = [&](int x, Cost cost) {
            dearest[x] = std::max(dearest[x], cost < TOP ? cost : 0);
        };
        for (int x = 0; x < network.count(); ++x)
            for (Cost cost : network.unary[x]) note(x, cost);
        for (int index = 0; index < int(network.functions.size()); ++index) {
            const Function& function = network.functions[index];
            size_t stride = 1;
            for (int position = function.arity(); position--;
                 stride *= network.sizes[function.scope[position]])
                links_[function.scope[position]].push_back(
                    {index, position, function.sparse ? 0 : stride});
            for (Cost cost : function.costs) note(function.scope[0], cost);
            note(function.scope[0], function.otherwise);
            for (size_t row = 0; function.sparse && row < function.costs.size(); ++row)
                misses_[index].push_back(
                    function.arity() -
                    int(std::count(function.row(row), function.row(row + 1), 0)));
        }
        penalty_ = 1 + 2 * *std::max_element(dearest.begin(), dearest.end());
        for (int x = 0; x < network.count(); ++x) cost += double(soft(network.unary[x][0]));
        for (const Function& function : network.functions)
            cost += double(soft(network.cost(function, values)));
    }

    // What the functions around x cost with each of its values.
    const std::vector<double>& options(int x) {
        const int size = network_.sizes[x];
        options_.resize(size);
        for (int a = 0; a < size; ++a) options_[a] = double(soft(network_.unary[x][a]));
        for (const Link& link : links_[x]) {
            const Function& function = network_.functions[link.function];
            if (link.stride) {
                const Cost* const cell =
                    &function.costs[cells_[link.function] - values[x] * link.stride];
                for (int a = 0; a < size; ++a) options_[a] += double(soft(cell[a * link.stride]));
                continue;
            }
            for (size_t row = 0; row < function.costs.size(); ++row) {
                const int a = function.row(row)[link.position];
                if (misses_[link.function][row] == (a != values[x]))
                    options_[a] += double(soft(function.costs[row]) - soft(function.otherwise));
            }
            work += function.costs.size();
        }
        work += 30 + (links_[x].size() + 4) * (4 + size);
        return options_;
    }

    // Follows `options(x)`.
    void change(int x, int a) {
        cost += options_[a] - options_[values[x]];
        for (const Link& link : links_[x]) {
            cells_[link.function] += (a - values[x]) * link.stride;
            for (size_t row = 0; row < misses_[link.function].size(); ++row) {
                const int listed = network_.functions[link.function].row(row)[link.position];
                misses_[link.function][row] += (listed != a) - (listed != values[x]);
            }
        }
        values[x] = a;
    }

    Values values;
    double cost = 0;
    int64_t work = 0;

private:
    struct Link {
        int function, position;
        size_t stride;  // 0 if the function is sparse
    };

    Cost soft(Cost cost) const { return std::min(cost, penalty_); }

    const Network& network_;
    std::vector<std::vector<Link>> links_;
    std::vector<size_t> cells_;  // of a dense function: the present one
    // Of a sparse function: in how many places each row differs from the values.
    std::vector<std::vector<int>> misses_;
    std::vector<double> options_;
    Cost penalty_;
};

}  // namespace

void anneal(const Network& network, int64_t work, unsigned seed, Monitor& monitor) {
    if (!network.count()) return;
    monitor.count(Technique::annealing);
    Walk walk(network);
    std::mt19937_64 random(seed);
    std::vector<double> gaps, chances;
    Values best;
    double best_cost = INFINITY;

    // A heat-bath step on each variable. At temperature 0 it is greedy, and samples the gaps.
    const auto sweep = [&](double temperature) {
        for (int x = 0; x < network.count(); ++x) {
            const std::vector<double>& options = walk.options(x);
            const double least = *std::min_element(options.begin(), options.end());
            double total = 0, gap = INFINITY;
            chances.clear();
            for (double cost : options) {
                if (cost > least) gap = std::min(gap, cost - least);
                total += cost == least ? 1
                         : cost - least < NEGLIGIBLE * temperature
                             ? std::exp((least - cost) / temperature)
                             : 0;
                chances.push_back(total);
            }
            if (!temperature && gap < INFINITY) gaps.push_back(gap);
            const double draw = total * uniform(random);
            const int a =
                int(std::upper_bound(chances.begin(), chances.end() - 1, draw) - chances.begin());
            if (a == walk.values[x]) continue;
            if (options[a] > options[walk.values[x]] && walk.cost < best_cost)
                best = walk.values, best_cost = walk.cost;
            walk.change(x, a);
        }
    };

    for (int round = 0; round < GREEDY_SWEEPS; ++round) sweep(0);
    monitor.offer(network.cost(walk.values), walk.values);
    if (gaps.empty()) return;
    std::sort(gaps.begin(), gaps.end());
    const auto percentile = [&](size_t rank) { return gaps[gaps.size() * rank / 100]; };
    const double hot = percentile(HOT_PERCENTILE), cold = COLD_SHARE * percentile(COLD_PERCENTILE);
    for (int64_t spent = 0; walk.work < work;
         monitor.spend(walk.work - std::exchange(spent, walk.work)))
        sweep(hot * std::pow(cold / hot, double(walk.work) / double(work)));
    sweep(0);
    monitor.offer(network.cost(walk.values), walk.values);
    if (!best.empty()) monitor.offer(network.cost(best), best);
}

}  // namespace ocsp
