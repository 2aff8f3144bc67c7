#include "preprocess/counting.hpp"

#include <numeric>
#include <utility>

namespace ocsp {

namespace {

using Sets = std::vector<std::vector<int>>;

// Whether every demand can have one of its slots to itself, by augmenting paths.
bool can_match(const Sets& slots_of, int slots, Monitor& monitor) {
    std::vector<int> holder(slots, -1), held(slots_of.size(), -1), seen(slots, -1),
        reached_by(slots);
    for (int first = 0; first < int(slots_of.size()); ++first) {
        std::vector<int> demands{first};
        int free = -1;
        for (size_t next = 0; next < demands.size() && free < 0; ++next) {
            monitor.spend(int64_t(3 * slots_of[demands[next]].size()));
            for (int slot : slots_of[demands[next]]) {
                if (std::exchange(seen[slot], first) == first) continue;
                reached_by[slot] = demands[next];
                if (holder[slot] < 0)
                    free = slot;
                else
                    demands.push_back(holder[slot]);
            }
        }
        if (free < 0) return false;
        while (free >= 0) {
            holder[free] = reached_by[free];
            free = std::exchange(held[holder[free]], free);
        }
    }
    return true;
}

}  // namespace

bool is_refuted_by_counting(const Network& network, Monitor& monitor) {
    const Cost slack = monitor.ceiling() - network.constant;
    std::vector<int> first(network.count() + 1);  // values are numbered through all variables
    std::partial_sum(network.sizes.begin(), network.sizes.end(), first.begin() + 1);
    Sets demands, rivals(first.back());
    std::vector<int> demand_of(first.back(), -1);
    const auto demand = [&](const std::vector<int>& values) {
        if (std::any_of(values.begin(), values.end(),
                        [&](int value) { return demand_of[value] >= 0; }))
            return;
        for (int value : values) demand_of[value] = int(demands.size());
        demands.push_back(values);
    };
    for (const Function& function : network.functions) {
        if (!function.sparse || function.costs.size() != 1 || function.costs[0] < slack) continue;
        std::vector<int> others;
        for (int position = 0; position < function.arity(); ++position)
            for (int x = function.scope[position], a = 0; a < network.sizes[x]; ++a)
                if (a != function.rows[position]) others.push_back(first[x] + a);
        demand(others);
    }
    for (int x = 0; x < network.count(); ++x) {
        std::vector<int> values(network.sizes[x]);
        std::iota(values.begin(), values.end(), first[x]);
        if (values.size() > 2) demand(values);
    }
    for (const Function& function : network.functions) {
        if (function.arity() != 2) continue;
        monitor.spend(int64_t(2 * function.costs.size()));
        const int x = function.scope[0], y = function.scope[1];
        for (int a = first[x], cell = 0; a < first[x + 1]; ++a)
            for (int b = first[y]; b < first[y + 1]; ++b)
                if (function.costs[cell++] >= slack && demand_of[a] >= 0 && demand_of[b] >= 0)
                    rivals[a].push_back(b), rivals[b].push_back(a);
    }
    for (std::vector<int>& list : rivals) std::sort(list.begin(), list.end());

    // Each value goes to one slot, grown greedily around the first value that has none yet.
    Sets slots_of(demands.size());
    std::vector<char> is_placed(first.back());
    int slots = 0;
    for (int value = 0; value < first.back(); ++value) {
        if (demand_of[value] < 0 || is_placed[value]) continue;
        std::vector<int> common = rivals[value];
        common.push_back(value);
        while (!common.empty()) {
            const int member = common.back();
            common.pop_back();
            if (std::exchange(is_placed[member], true)) continue;
            slots_of[demand_of[member]].push_back(slots);
            monitor.spend(int64_t(20 * common.size()));
            const auto is_compatible = [&](int other) {
                return !std::binary_search(rivals[member].begin(), rivals[member].end(), other);
            };
            common.erase(std::remove_if(common.begin(), common.end(), is_compatible), common.end());
        }
        ++slots;
    }
    if (can_match(slots_of, slots, monitor)) return false;
    monitor.count(Technique::counting);
    return true;
}

}  // namespace ocsp
