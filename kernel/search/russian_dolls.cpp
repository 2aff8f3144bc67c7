#include "search/russian_dolls.hpp"

#include <numeric>

namespace ocsp {

namespace {

Network renumbered(const Network& network, const std::vector<int>& order) {
    network.assert_valid();
    OCSP_ASSERT(int(order.size()) == network.count());
    std::vector<int> functions(network.functions.size());
    std::iota(functions.begin(), functions.end(), 0);
    return network.part(order, functions);
}

}  // namespace

RussianDolls::RussianDolls(const Network& network, std::vector<int> order,
                           const Techniques& techniques, double capacity)
    : network_(network),
      order_(std::move(order)),
      drops_dead_ends_(techniques.uses(Technique::dead_ends)),
      stages_(renumbered(network, order_), capacity),
      levels_(order_.size()),
      doll_(network.count() - 1),
      depth_(doll_ - 1),
      optima_(order_.size(), TOP),
      outside_{network.constant},
      heads_(order_.size()),
      values_(order_.size()),
      guide_(order_.size(), -1) {
    optima_.push_back(0);
    for (const std::vector<Cost>& costs : stages_.unary) {
        const Cost least = *std::min_element(costs.begin(), costs.end());
        variables_.push_back({std::vector<Cost>(costs.size()), 0, least});
        outside_.push_back(plus(outside_.back(), least));
    }
}

void RussianDolls::advance(Monitor& monitor, int64_t work) {
    for (const int64_t until = monitor.work() + work; !is_over_ && monitor.work() < until;) {
        if (depth_ < doll_) enter(doll_, 0, doll_, monitor);
        Level& level = levels_[depth_];
        undo(level);
        if (!level.untried.empty()) {
            const auto [bound, a] = level.untried.back();
            level.untried.pop_back();
            if (bound < ceiling(monitor)) try_value(depth_, a, monitor);
        } else if (--depth_ < doll_) {
            close_doll(monitor);
        }
        monitor.spend(8 + std::exchange(work_, 0));
    }
}

void RussianDolls::try_value(int x, int a, Monitor& monitor) {
    ++nodes_;
    values_[x] = a;
    const Cost spent = levels_[x].spent + cost(x, a), room = ceiling(monitor) - spent;
    int reach = levels_[x].reach;
    for (int index : stages_.opened[x][a]) {
        const Stages::Stage& stage = stages_.stages[index];
        if (!check_forward(stage, room)) return;
        reach = std::max(reach, stage.variable);
    }
    if (reach > x)
        enter(x + 1, spent, reach, monitor);
    else if (optima_[x + 1] < room)  // the next doll is untouched, so its solution is the best rest
        record(x + 1, spent + optima_[x + 1], monitor);
}

// False if no value of the stage's variable is left within `room`.
bool RussianDolls::check_forward(const Stages::Stage& stage, Cost room) {
    const int y = stage.variable;
    Variable& variable = variables_[y];
    bool is_charged = false;
    for (size_t index = stage.first; index < stage.last; ++index) {
        const auto& [b, next, charge] = stages_.charges[index];
        if (variable.charged[b] == TOP) continue;
        if (charge) set(variable.charged[b], plus(variable.charged[b], charge)), is_charged = true;
        if (next != Stages::NONE) openings_.emplace_back(&stages_.opened[y][b])->push_back(next);
    }
    work_ += 4 + 3 * int64_t(stage.last - stage.first);
    if (!is_charged) return true;
    Cost least_charged = TOP, least = TOP;
    for (size_t b = 0; b < variable.charged.size(); ++b) {
        least_charged = std::min(least_charged, variable.charged[b]);
        least = std::min(least, variable.charged[b] + stages_.unary[y][b]);
    }
    work_ += 4 + int64_t(variable.charged.size());
    if (least_charged != variable.least_charged) set(variable.least_charged, least_charged);
    if (least != variable.least) set(variable.least, least);
    return least < room;
}

// Makes x the variable to assign, and lists those of its values that may lead under the ceiling.
void RussianDolls::enter(int x, Cost spent, int reach, Monitor& monitor) {
    Level& level = levels_[depth_ = x];
    level.spent = spent, level.reach = reach;
    level.trail = trail_.size(), level.openings = openings_.size();
    level.untried.clear();

    // Any later doll may serve as well, with the variables before it at their cheapest values.
    // That is higher where the assignments have ruled out what the larger doll had counted on.
    const Cost room = ceiling(monitor) - spent;
    Cost charged = 0, rest = optima_[reach + 1];
    int y = reach;
    for (; y > x && rest < room; --y) {
        charged += variables_[y].least_charged;
        rest = std::max(rest + variables_[y].least, charged + optima_[y]);
    }
    work_ += 10 + reach - y;
    if (rest >= room) return;

    // A value that bears on no other variable is as good as any that costs no less.
    const int size = int(variables_[x].charged.size());
    std::pair<Cost, int> harmless{TOP, -1};
    for (int a = 0; a < size && drops_dead_ends_; ++a)
        if (stages_.opened[x][a].empty()) harmless = std::min(harmless, {cost(x, a), a});
    for (int a = 0; a < size; ++a) {
        Cost bound = cost(x, a) + rest;
        if (x > doll_) bound = std::max(bound, variables_[x].charged[a] + charged + optima_[x]);
        if (bound >= room) continue;
        if (cost(x, a) >= harmless.first && a != harmless.second)
            monitor.count(Technique::dead_ends);
        else
            level.untried.emplace_back(spent + bound, a);
    }
    // The value of the last solution goes first, and then the most hopeful.
    std::sort(level.untried.begin(), level.untried.end(), [&](const auto& one, const auto& other) {
        return std::pair(one.second != guide_[x], one) >
               std::pair(other.second != guide_[x], other);
    });
    work_ += 6 * size;
}

void RussianDolls::undo(const Level& level) {
    for (; trail_.size() > level.trail; trail_.pop_back())
        *trail_.back().first = trail_.back().second;
    for (; openings_.size() > level.openings; openings_.pop_back()) openings_.back()->pop_back();
}

// A better solution of the doll: the values before `end`, and then the solution of that doll.
void RussianDolls::record(int end, Cost cost, Monitor& monitor) {
    OCSP_ASSERT(cost >= optima_[doll_ + 1] && cost < optima_[doll_]);
    optima_[doll_] = cost;
    heads_[doll_].assign(values_.begin() + doll_, values_.begin() + end);
    std::copy(heads_[doll_].begin(), heads_[doll_].end(), guide_.begin() + doll_);
    if (doll_) return;
    Values solution(order_.size());
    for (size_t x = 0; x < order_.size();)
        for (int a : heads_[x]) solution[order_[x++]] = a;
    OCSP_ASSERT(network_.cost(solution) == network_.constant + cost);
    monitor.offer(network_.constant + cost, solution);
}

void RussianDolls::close_doll(Monitor& monitor) {
    OCSP_ASSERT(trail_.empty() && openings_.empty());
    // A doll with no solution under the ceiling ends the search, as does the whole problem.
    const Cost floor = outside_[doll_] + optima_[doll_];
    monitor.raise_floor(std::min(floor, TOP));
    is_over_ = floor >= monitor.ceiling();
    doll_ -= floor <= monitor.ceiling();
    depth_ = doll_ - 1;
}

}  // namespace ocsp
