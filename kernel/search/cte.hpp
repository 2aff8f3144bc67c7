// Cluster tree elimination toward the root, done as bucket elimination (Dechter, 1999).
//
// Each variable in turn is minimised out of the tables in its bucket, and the resulting *message*
// goes to its parent's bucket. Values are then chosen in the reverse order.
#pragma once

#include "core/table.hpp"
#include "preprocess/decomposition.hpp"

namespace ocsp {

// The network's functions, each in the bucket of its first variable to be eliminated, with costs
// saturated at `top`. Scopes are by rank, as all messages' are.
template <class Cell>
std::vector<std::vector<Table<Cell>>> buckets_of(const Network& network,
                                                 const std::vector<int>& rank, Cost top) {
    std::vector<std::vector<Table<Cell>>> buckets(network.count());
    const auto add = [&](const Function& function) {
        std::vector<int> scope = function.scope;
        std::sort(scope.begin(), scope.end(), [&](int x, int y) { return rank[x] < rank[y]; });
        Table<Cell>& table = buckets[scope[0]].emplace_back(Table<Cell>{scope, {}});
        for (Cost cost : network.spread(function, scope).costs)
            table.cells.push_back(Cell(std::min(cost, top)));
    };
    for (int x = 0; x < network.count(); ++x) add({{x}, network.unary[x]});
    for (const Function& function : network.functions) add(function);
    return buckets;
}

// The bytes that `cte` takes for each cell, under this ceiling.
int cell_bytes(Cost ceiling);

// Offers an optimum, if there is one under the ceiling. The decomposition must have no core.
void cte(const Network& network, const Decomposition& tree, Monitor& monitor);

}  // namespace ocsp
