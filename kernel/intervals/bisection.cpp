#include "intervals/bisection.hpp"

namespace ocsp::intervals {

namespace {

constexpr int64_t FIRST_RUN = 100'000;  // work for each node of the graph, until the first restart
// What is proven of relations and differences holds wherever the variables lie. But there may be
// far fewer good places than shapes.
constexpr Splitting::Leaning SHAPE_FIRST{1000, 20}, PLACE_FIRST{20, 0};

}  // namespace

Bisection::Bisection(const Graph& graph, const Techniques& techniques)
    : graph_(graph),
      projects_bounds_(techniques.uses(Technique::bound_projection)),
      cancels_cycles_(techniques.uses(Technique::negative_cycles)),
      from_above_{Box(graph), Cycles(graph), Splitting(graph, SHAPE_FIRST, cancels_cycles_)},
      from_below_{Box(graph), Cycles(graph), Splitting(graph, PLACE_FIRST, cancels_cycles_)},
      floor_(graph.is_infeasible ? TOP : 0),
      restart_work_(FIRST_RUN * graph.size()) {
    from_below_.aim = stride_;
    for (Search* search : {&from_above_, &from_below_}) search->box.push(), restart(*search);
}

void Bisection::restart(Search& search) {
    for (; !search.branches.empty(); search.branches.pop_back()) search.box.pop();
    search.box.pop(), search.box.push();
    search.box.wake_all();
    search.split_node = -1;
}

void Bisection::advance(Monitor& monitor, int64_t work) {
    const int64_t until = monitor.work() + work;
    while (floor_ < monitor.ceiling() && monitor.work() < until) {
        Search& search = from_above_.work <= from_below_.work ? from_above_ : from_below_;
        const int64_t before = monitor.work();
        if (!step(search, monitor)) {
            floor_ = std::max(floor_,
                              search.aim > graph_.limits[graph_.objective].high ? TOP : search.aim);
            stride_ = std::min(2 * stride_, VAST);
            search.aim = std::min(floor_ + stride_, TOP);
            restart(search);
        }
        search.work += monitor.work() - before;
        if (from_above_.work > restart_work_) restart_work_ *= 2, restart(from_above_);
        monitor.raise_floor(floor_);
    }
    monitor.raise_floor(floor_);
}

// Visits one box, and moves on to the next. False if there is none.
bool Bisection::step(Search& search, Monitor& monitor) {
    Box& box = search.box;
    const auto ceiling = [&] { return std::min(search.aim, monitor.ceiling()); };
    ++nodes_;
    monitor.spend(50);
    const bool is_open = tighten(search, ceiling(), monitor);
    if (search.split_node >= 0) search.splitting.note(search.split_node, !is_open);
    std::optional<Splitting::Split> split;
    if (is_open) {
        // The oldest branch has the lowest bound.
        floor_ = std::max(floor_, search.branches.empty() ? box.bound() : search.branches[0].bound);
        try_guess(search, monitor);
        if (box.bound() < ceiling()) split = search.splitting.choose(box, monitor);
    }
    if (split) {
        search.branches.push_back({split->node, split->second, box.bound()});
        box.push();
        box.narrow(search.split_node = split->node, split->first);
        return true;
    }
    if (search.branches.empty()) return false;
    const Branch branch = search.branches.back();
    search.branches.pop_back();
    box.pop();
    box.narrow(search.split_node = branch.node, branch.untried);
    return true;
}

bool Bisection::tighten(Search& search, Cost ceiling, Monitor& monitor) {
    Box& box = search.box;
    const auto cancel_cycles = [&] {
        return !cancels_cycles_ || (search.cycles.tighten(box, monitor) && box.propagate(monitor));
    };
    if (!box.narrow(graph_.objective, at_most(ceiling - 1)) || !box.propagate(monitor))
        return false;
    if (!cancel_cycles()) return false;
    return !projects_bounds_ || (box.project_bounds(monitor) && cancel_cycles());
}

// The guess may break a split of a relation or difference, and so lie outside the box.
void Bisection::try_guess(Search& search, Monitor& monitor) {
    for (int x = 0; x < graph_.variables; ++x) {
        const auto [low, high] = search.box[x];
        search.splitting.guess(
            x, cancels_cycles_ ? std::clamp(search.cycles.earliest(x), low, high) : low);
    }
    const Cost cost = search.splitting.evaluate(monitor);
    if (cost >= monitor.ceiling()) return;
    OCSP_ASSERT(cost >= floor_);
    best_.clear();
    for (int x = 0; x < graph_.variables; ++x) best_.push_back(search.splitting.value(x));
    monitor.lower_ceiling(best_cost_ = cost);
}

}  // namespace ocsp::intervals
