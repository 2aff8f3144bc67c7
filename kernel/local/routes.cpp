#include "local/routes.hpp"

#include <numeric>

namespace ocsp::local {

namespace {

constexpr double MEAN_RANK = 4, ANY_HEAD_CHANCE = 0.15;
constexpr double MEAN_STRETCH = 1.5, LONG_STRETCH_CHANCE = 0.3, REMOVAL_CHANCE = 0.3;

}  // namespace

Routes::Routes(State& state, Random& random) : state_(state), graph_(state.graph), random_(random) {
    std::vector<Cost> costs;
    for (const Graph::Route& route : graph_.routes) {
        auto& nearest = nearest_.emplace_back(route.heads);
        for (size_t tail = 0; tail < nearest.size(); ++tail) {
            state_.table_costs(graph_.nodes[route.node].children[tail].node, costs);
            std::vector<int>& heads = nearest[tail];
            for (size_t place = 1; place < heads.size(); ++place)
                std::swap(heads[place], heads[random_.below(place + 1)]);
            const auto cost = [&](int head) { return costs[route.values[tail][head]]; };
            std::stable_sort(heads.begin(), heads.end(),
                             [&](int one, int other) { return cost(one) < cost(other); });
        }
    }
}

const std::vector<Jump>& Routes::greedy(int index) {
    const auto& nearest = nearest_[index];
    std::vector<char> is_visited(nearest.size());
    for (tour_ = {0};;) {
        is_visited[tour_.back()] = true;
        const std::vector<int>& heads = nearest[tour_.back()];
        const auto next =
            std::find_if(heads.begin(), heads.end(), [&](int head) { return !is_visited[head]; });
        if (next == heads.end()) return changes(graph_.routes[index]);
        tour_.push_back(*next);
    }
}

const std::vector<Jump>& Routes::move(bool reverses) {
    const int index = int(random_.below(graph_.routes.size()));
    const Graph::Route& route = graph_.routes[index];
    changes_.clear();
    if (state_.value(route.node)) return changes_;
    const int count = int(route.heads.size());
    int first = int(random_.below(count));
    for (int tries = count; --tries && state_.successor(route, first) == first;)
        first = int(random_.below(count));
    tour_ = {first};
    for (int node; (node = state_.successor(route, tour_.back())) != first;) tour_.push_back(node);

    const int head = near(index, first);
    const size_t place = std::find(tour_.begin(), tour_.end(), head) - tour_.begin();
    if (place == tour_.size()) tour_.insert(tour_.begin() + 1, head);
    if (route.is_optional && tour_.size() > 2 && random_.chance(REMOVAL_CHANCE))
        tour_.erase(tour_.begin() + 1 + random_.below(tour_.size() - 1));
    else if (place > 1 && place + 1 <= tour_.size() && tour_[place] == head)
        rearrange(place, reverses);
    return changes(route);
}

int Routes::near(int route, int tail) {
    const std::vector<int>& heads = nearest_[route][tail];
    if (random_.chance(ANY_HEAD_CHANCE)) return random_.among(heads);
    return heads[size_t(MEAN_RANK * random_.exponential()) % heads.size()];
}

// So that the node at this place comes second.
void Routes::rearrange(size_t place, bool reverses) {
    if (reverses) return std::reverse(tour_.begin() + 1, tour_.begin() + place + 1);
    const size_t room = tour_.size() - place;
    const size_t length = random_.chance(LONG_STRETCH_CHANCE)
                              ? random_.below(room)
                              : size_t(MEAN_STRETCH * random_.exponential()) % room;
    std::rotate(tour_.begin() + 1, tour_.begin() + place, tour_.begin() + place + length + 1);
}

const std::vector<Jump>& Routes::changes(const Graph::Route& route) {
    successors_.resize(route.heads.size());
    std::iota(successors_.begin(), successors_.end(), 0);
    for (size_t place = 0; place < tour_.size(); ++place)
        successors_[tour_[place]] = tour_[place + 1 < tour_.size() ? place + 1 : 0];
    state_.work += 8 * int64_t(successors_.size());
    changes_.clear();
    for (int tail = 0; tail < int(successors_.size()); ++tail) {
        if (successors_[tail] == state_.successor(route, tail)) continue;
        const int value = route.values[tail][successors_[tail]];
        if (value < 0) return changes_ = {};
        changes_.push_back({graph_.nodes[route.node].children[tail].node, value});
    }
    return changes_;
}

}  // namespace ocsp::local
