#include "search/branch_and_bound.hpp"

namespace ocsp {

// The backtracks of a dive are doubled or halved until diving takes between so many times the work
// of getting to the start.
constexpr int64_t LEAST_DIVE_RATIO = 10, GREATEST_DIVE_RATIO = 20;
constexpr int64_t MOST_BACKTRACKS = 1 << 14;

BranchAndBound::BranchAndBound(const Network& network, Cost grain, Frontier& frontier,
                               const Techniques& techniques)
    : network_(network),
      grain_(grain),
      frontier_(frontier),
      techniques_(techniques),
      state_(network),
      branching_(network.count(), techniques) {}

void BranchAndBound::run(Monitor& monitor, int64_t work, const Listener& listener) {
    const int64_t until = monitor.work() + work;
    while (monitor.work() < until) {
        // Nothing is eliminated at the root, where it could be a variable of some node's path.
        if (!state_.propagate(ceiling(monitor), monitor)) return monitor.raise_floor(TOP);
        const std::optional<Frontier::Node> node = frontier_.take(ceiling(monitor));
        if (node) {
            const std::vector<Frontier::Node> rest = dive(*node, monitor, until, listener);
            // Once the node is gone another thread may claim a proof, which rests on what we found.
            if (monitor.has_news()) monitor.report();
            frontier_.finish(*node, rest);
        }
        monitor.raise_floor((frontier_.floor() + grain_ - 1) / grain_);
        if (!node) return;
    }
}

bool BranchAndBound::propagate(Monitor& monitor) {
    ++nodes_;
    while (state_.propagate(ceiling(monitor), monitor)) {
        if (techniques_.uses(Technique::elimination) && state_.eliminate_variable())
            monitor.count(Technique::elimination);
        else if (techniques_.uses(Technique::dead_ends) && state_.remove_dead_end())
            monitor.count(Technique::dead_ends);
        else
            return true;
    }
    return false;
}

std::vector<Frontier::Node> BranchAndBound::dive(const Frontier::Node& node, Monitor& monitor,
                                                 int64_t until, const Listener& listener) {
    const int64_t start = monitor.work();
    std::vector<Decision> path;
    if (node.length) {
        path.assign(node.path->begin(), node.path->begin() + node.length);
        path.back() = path.back().opposite();
    }
    state_.push();
    for (const Decision& decision : path)
        if (state_.bound() < ceiling(monitor)) state_.restrict(decision);
    bool is_alive = propagate(monitor);
    const int64_t replayed = monitor.work();

    // The decisions whose other side is still to come: the place in the path, and the bound there.
    std::vector<std::pair<size_t, Cost>> choices;
    std::vector<Frontier::Node> rest;
    std::shared_ptr<const std::vector<Decision>> last_path;  // set once the dive is to end
    const bool may_stop = techniques_.uses(Technique::best_first) && !frontier_.is_full();
    const auto take = [&](const Decision& decision) {
        return branching_.take(state_, decision, ceiling(monitor),
                               [&] { return propagate(monitor); });
    };
    Cost bound = node.bound;
    for (int64_t backtracks = 0; is_alive || !choices.empty();) {
        if (is_alive) {
            bound = std::max(bound, state_.bound());
            const int x = branching_.variable(state_, network_.count(), monitor);
            if (x < 0) {
                const Values values = state_.solution();
                OCSP_ASSERT(network_.cost(values) == state_.bound());
                OCSP_ASSERT(state_.bound() % grain_ == 0);
                if (listener)
                    monitor.lower_ceiling(listener(state_.bound() / grain_, values));
                else
                    monitor.offer(state_.bound() / grain_, branching_.guide = values);
                is_alive = false;
                continue;
            }
            choices.emplace_back(path.size(), bound);
            state_.push();
            is_alive = take(path.emplace_back(branching_.decision(state_, x, monitor)));
            continue;
        }
        if (may_stop && !last_path && (++backtracks > backtrack_limit_ || monitor.work() > until))
            last_path = std::make_shared<std::vector<Decision>>(path);
        path.resize(choices.back().first + 1);
        bound = choices.back().second;
        choices.pop_back();
        state_.pop();
        if (bound >= ceiling(monitor)) continue;
        is_alive = take(path.back() = path.back().opposite());
        if (is_alive && last_path) {
            OCSP_ASSERT(std::equal(path.begin(), path.end() - 1, last_path->begin()));
            OCSP_ASSERT(path.back().opposite() == (*last_path)[path.size() - 1]);
            monitor.count(Technique::best_first);
            rest.push_back({std::max(bound, state_.bound()), path.size(), last_path});
            is_alive = false;
        }
    }
    state_.pop();

    // Dives are as short as they can be while getting to their start stays a small share.
    replay_work_ += replayed - start;
    dive_work_ += monitor.work() - replayed;
    if (LEAST_DIVE_RATIO * replay_work_ > dive_work_)
        backtrack_limit_ = std::min(2 * backtrack_limit_, MOST_BACKTRACKS);
    else if (GREATEST_DIVE_RATIO * replay_work_ < dive_work_)
        backtrack_limit_ = std::max<int64_t>(backtrack_limit_ / 2, 1);
    return rest;
}

}  // namespace ocsp
