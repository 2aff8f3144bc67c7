// Mini-bucket elimination as the bound of a tree search (Marinescu and Dechter, 2005).
//
// Each bucket is split into parts that are small enough to eliminate, so its messages add up to a
// lower bound. Moment matching first makes the parts agree on the variables that they share.
#include <cmath>
#include <deque>

#include "search/cte.hpp"
#include "search/tree_search.hpp"

namespace ocsp {

namespace {

using Tables = std::vector<const Table<Cost>*>;

class MiniBuckets : public Bounding {
public:
    MiniBuckets(const Network& network, const Decomposition& tree,
                const std::vector<Cluster>& clusters, double cells, double& room, Monitor& monitor)
        : network_(network),
          rank_(tree.rank),
          clusters_(clusters),
          monitor_(monitor),
          buckets_(network.count()),
          sent_(network.count()),
          leaving_(clusters.size()) {
        std::vector<int> home(network.count()), parent(clusters.size(), -1);
        for (int index = 0; index < int(clusters.size()); ++index) {
            for (int x : clusters[index].variables) home[x] = index;
            for (int child : clusters[index].children) parent[child] = index;
        }
        Network dense = network;  // a table too large to make dense is left out of the bound
        const auto is_too_large = [&](const Function& function) {
            return function.sparse && network.cells(function.scope) > cells;
        };
        dense.functions.erase(
            std::remove_if(dense.functions.begin(), dense.functions.end(), is_too_large),
            dense.functions.end());
        for (std::vector<Table<Cost>>& bucket : buckets_of<Cost>(dense, rank_, TOP))
            for (Table<Cost>& table : bucket)
                buckets_[table.scope[0]].push_back(&tables_.emplace_back(std::move(table)));

        for (int x : tree.order) {
            std::vector<Tables> parts = partition(buckets_[x], cells);
            const std::vector<Table<Cost>> corrections = match_moments(parts);
            for (size_t place = 0; place < parts.size(); ++place) {
                if (!corrections.empty()) parts[place].push_back(&corrections[place]);
                const std::vector<int> scope = scope_of(parts[place], x);
                if ((room -= sizeof(Cost) * network.cells(scope)) < 0) throw std::bad_alloc();
                Table<Cost>& message = tables_.emplace_back(
                    marginal(network.sizes, parts[place], {x}, scope, TOP, monitor));
                for (Cost& cost : message.cells) cost = saturated(cost);
                sent_[x].push_back(&message);
                if (!scope.empty()) buckets_[scope[0]].push_back(&message);
                const int destination = scope.empty() ? -1 : home[scope[0]];
                for (int index = home[x]; index != destination; index = parent[index])
                    leaving_[index].push_back(&message);
            }
        }
    }

    Cost estimate(int index, const Values& values, Cost) override {
        return sum(leaving_[index], values);
    }

    void enumerate(int index, Values& values, const Cost& ceiling,
                   const std::function<void()>& visit) override {
        const Cost bound = sum(leaving_[index], values);
        if (bound < ceiling) branch(clusters_[index].variables, 0, bound, values, ceiling, visit);
    }

private:
    std::vector<int> scope_of(const Tables& tables, int without = -1) const {
        return joint_scope(tables, without, [&](int x, int y) { return rank_[x] < rank_[y]; });
    }

    // First fit, the largest tables first. A table may always join one that has all its variables.
    std::vector<Tables> partition(Tables tables, double cells) const {
        std::stable_sort(tables.begin(), tables.end(),
                         [](auto a, auto b) { return a->cells.size() > b->cells.size(); });
        std::vector<Tables> parts;
        for (const Table<Cost>* table : tables) {
            const auto fits = [&](Tables part) {
                const double before = network_.cells(scope_of(part));
                part.push_back(table);
                monitor_.spend(200);
                return network_.cells(scope_of(part)) <= std::max(cells, before);
            };
            const auto found = std::find_if(parts.begin(), parts.end(), fits);
            (found == parts.end() ? parts.emplace_back() : *found).push_back(table);
        }
        return parts;
    }

    // A table for each part that gives all the same least costs on their shared variables. The
    // tables add up to 0, except that a tuple which one part forbids is forbidden in all.
    std::vector<Table<Cost>> match_moments(const std::vector<Tables>& parts) {
        std::vector<Table<Cost>> tables;
        if (parts.size() < 2) return tables;
        std::vector<int> shared = scope_of(parts[0]);
        const auto without = [](std::vector<int> scope, const std::vector<int>& others,
                                bool wanted) {
            const auto goes = [&](int x) {
                return (std::count(others.begin(), others.end(), x) > 0) != wanted;
            };
            scope.erase(std::remove_if(scope.begin(), scope.end(), goes), scope.end());
            return scope;
        };
        for (const Tables& part : parts) shared = without(shared, scope_of(part), true);
        for (const Tables& part : parts)
            tables.push_back(marginal(network_.sizes, part, without(scope_of(part), shared, false),
                                      shared, TOP, monitor_));
        const Cost count = Cost(parts.size());
        for (size_t cell = 0; cell < tables[0].cells.size(); ++cell) {
            Cost total = 0;
            for (const Table<Cost>& table : tables) total = plus(total, table.cells[cell]);
            for (Cost place = 0; place < count; ++place) {
                Cost& cost = tables[place].cells[cell];
                cost = total == TOP ? TOP : (total + place) / count - cost;
            }
        }
        return tables;
    }

    Cost sum(const Tables& tables, const Values& values) {
        Cost total = 0;
        for (const Table<Cost>* table : tables)
            total = plus(total, table->at(network_.sizes, values));
        monitor_.spend(int64_t(10 + 25 * tables.size()));
        return total;
    }

    // Giving a variable its value replaces the messages that its bucket sent by the bucket itself.
    void branch(const std::vector<int>& variables, size_t next, Cost bound, Values& values,
                const Cost& ceiling, const std::function<void()>& visit) {
        if (next == variables.size()) return visit();
        const int x = variables[next];
        const Cost rest = bound - sum(sent_[x], values);
        std::vector<std::pair<Cost, int>> options;
        for (int a = 0; a < network_.sizes[x]; ++a) options.emplace_back(rest, a);
        values[x] = 0;
        for (const Table<Cost>* table : buckets_[x]) {  // x is the first variable of each
            const Cost* cell = &table->cells[table->index(network_.sizes, values)];
            const size_t stride = table->cells.size() / options.size();
            for (auto& [cost, a] : options) cost = plus(cost, cell[a * stride]);
        }
        monitor_.spend(int64_t(50 + (20 + 4 * options.size()) * buckets_[x].size()));
        std::sort(options.begin(), options.end());
        for (const auto& [cost, a] : options) {
            if (cost >= ceiling) return;
            values[x] = a;
            branch(variables, next + 1, cost, values, ceiling, visit);
        }
    }

    const Network& network_;
    const std::vector<int>& rank_;
    const std::vector<Cluster>& clusters_;
    Monitor& monitor_;
    std::deque<Table<Cost>> tables_;
    std::vector<Tables> buckets_, sent_;  // by variable
    std::vector<Tables> leaving_;         // by cluster: the messages that go out of its subtree
};

}  // namespace

void aobb(const Network& network, const Decomposition& tree, double cells, double capacity,
          Monitor& monitor) {
    const std::vector<Cluster> clusters = clusters_of(network, tree, INFINITY);
    MiniBuckets bounding(network, tree, clusters, cells, capacity, monitor);
    search_tree(network, clusters, bounding, capacity, monitor);
}

}  // namespace ocsp
