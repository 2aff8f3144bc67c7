#include "search/tree_search.hpp"

#include <memory>
#include <unordered_map>

namespace ocsp {

namespace {

// The search recurses once for each variable along a branch, and must fit on the stack.
constexpr size_t LONGEST_BRANCH = 4000;
constexpr double MOST_KEYS = 1e18;  // a separator's tuples are numbered in 64 bits
constexpr size_t BYTES_PER_RECORD = 64, BYTES_PER_SOLUTION = 150;  // estimates

class TreeSearch {
public:
    TreeSearch(const Network& network, const std::vector<Cluster>& clusters, Bounding& bounding,
               double capacity, Monitor& monitor)
        : network_(network),
          clusters_(clusters),
          bounding_(bounding),
          monitor_(monitor),
          room_(capacity),
          records_(clusters.size()),
          values_(network.count()) {}

    void run() {
        const Cost ceiling = monitor_.ceiling() - network_.constant;
        monitor_.raise_floor(plus(network_.constant, bounding_.estimate(0, values_, ceiling)));
        solve(0, ceiling);
        monitor_.raise_floor(TOP);
    }

private:
    struct Solution {
        Values own;
        std::vector<std::shared_ptr<const Solution>> children;
    };

    // With a solution the cost is the subtree's optimum, and without it is a lower bound.
    struct Record {
        Cost cost;
        std::shared_ptr<const Solution> solution;
    };

    static constexpr Cost UNKNOWN = -1;  // the cost in a new record

    // The record for the separator's present values, or null if it cannot be kept.
    Record* record(int index) {
        const std::vector<int>& separator = clusters_[index].separator;
        if (network_.cells(separator) > MOST_KEYS) return nullptr;
        uint64_t key = 0;
        for (int x : separator) key = key * network_.sizes[x] + values_[x];
        monitor_.spend(60);
        const auto found = records_[index].find(key);
        if (found != records_[index].end()) return &found->second;
        if (room_ <= 0) return nullptr;
        room_ -= BYTES_PER_RECORD;
        return &(records_[index][key] = {UNKNOWN, nullptr});
    }

    // The optimum of a subtree if that is under the ceiling, and else a bound that is not.
    Record solve(int index, Cost ceiling) {
        Record best{ceiling, nullptr};
        bounding_.enumerate(index, values_, best.cost, [&] { extend(index, best); });
        return best;
    }

    // Completes the present assignment of a cluster through its children, if that improves on
    // `best`.
    void extend(int index, Record& best) {
        const Cluster& cluster = clusters_[index];
        if (index == 0) best.cost = std::min(best.cost, monitor_.ceiling() - network_.constant);
        Cost total = 0;
        for (int x : cluster.variables) total = plus(total, network_.unary[x][values_[x]]);
        for (int function : cluster.functions)
            total = plus(total, network_.cost(network_.functions[function], values_));
        monitor_.spend(int64_t(50 + 10 * cluster.functions.size()));

        std::vector<std::pair<Record, Record*>> parts;
        for (int child : cluster.children) {
            if (total >= best.cost) return;
            Record* const kept = record(child);
            const Record known =
                kept && kept->cost > UNKNOWN
                    ? *kept
                    : Record{bounding_.estimate(child, values_, best.cost - total), nullptr};
            if (kept) *kept = known;
            parts.emplace_back(known, kept);
            total = plus(total, known.cost);
        }
        for (size_t place = 0; place < parts.size() && total < best.cost; ++place) {
            auto& [known, kept] = parts[place];
            if (known.solution) continue;
            total -= known.cost;
            const Record solved = solve(cluster.children[place], best.cost - total);
            OCSP_ASSERT(solved.cost >= known.cost);  // which was a lower bound
            known = solved;
            total += known.cost;
            if (!kept) continue;
            *kept = known;
            room_ -=
                known.solution ? BYTES_PER_SOLUTION + sizeof(int) * known.solution->own.size() : 0;
        }
        if (total >= best.cost) return;

        auto solution = std::make_shared<Solution>();
        for (int x : cluster.variables) solution->own.push_back(values_[x]);
        for (const auto& part : parts) solution->children.push_back(part.first.solution);
        best = {total, solution};
        if (index > 0) return;
        Values values(network_.count());
        spell(0, *solution, values);
        OCSP_ASSERT(network_.cost(values) == network_.constant + total);
        monitor_.offer(network_.constant + total, values);
    }

    void spell(int index, const Solution& solution, Values& values) const {
        const Cluster& cluster = clusters_[index];
        for (size_t place = 0; place < cluster.variables.size(); ++place)
            values[cluster.variables[place]] = solution.own[place];
        for (size_t place = 0; place < cluster.children.size(); ++place)
            spell(cluster.children[place], *solution.children[place], values);
    }

    const Network& network_;
    const std::vector<Cluster>& clusters_;
    Bounding& bounding_;
    Monitor& monitor_;
    double room_;
    std::vector<std::unordered_map<uint64_t, Record>> records_;
    Values values_;
};

}  // namespace

void search_tree(const Network& network, const std::vector<Cluster>& clusters, Bounding& bounding,
                 double capacity, Monitor& monitor) {
    std::vector<size_t> height(clusters.size());
    for (size_t index = clusters.size(); index--;) {
        for (int child : clusters[index].children)
            height[index] = std::max(height[index], height[child]);
        height[index] += clusters[index].variables.size();
    }
    if (height[0] > LONGEST_BRANCH) throw std::overflow_error("the decomposition is too deep");
    TreeSearch(network, clusters, bounding, capacity, monitor).run();
}

}  // namespace ocsp
