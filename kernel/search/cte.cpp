#include "search/cte.hpp"

namespace ocsp {

namespace {

template <class Cell>
void cte_with(const Network& network, const Decomposition& tree, Monitor& monitor) {
    const Cost top = monitor.ceiling();
    auto buckets = buckets_of<Cell>(network, tree.rank, top);
    Cost floor = network.constant;
    for (int x : tree.order) {
        Table<Cell> message = marginal(network.sizes, pointers(buckets[x]), {x}, tree.separators[x],
                                       Cell(top), monitor);
        // Taking out the least cell gives a bound on the way. A saturated cell stays an
        // underestimate, but one that still takes any solution through it to the ceiling.
        Cell least = Cell(top);
        for (Cell cell : message.cells) least = std::min(least, cell);
        if (least > 0)
            for (Cell& cell : message.cells) cell -= least;
        monitor.raise_floor(floor += least);
        if (floor >= monitor.ceiling()) return;
        if (!message.scope.empty()) buckets[message.scope[0]].push_back(std::move(message));
    }
    Values values(network.count());
    for (auto x = tree.order.rbegin(); x != tree.order.rend(); ++x)
        choose_value(network.sizes, buckets[*x], *x, values);
    OCSP_ASSERT(network.cost(values) == floor);
    monitor.offer(network.cost(values), values);
    monitor.raise_floor(floor);
}

}  // namespace

int cell_bytes(Cost ceiling) {
    return ceiling <= UINT8_MAX / 2   ? 1
           : ceiling <= INT16_MAX / 2 ? 2
           : ceiling <= INT32_MAX / 2 ? 4
                                      : 8;
}

void cte(const Network& network, const Decomposition& tree, Monitor& monitor) {
    OCSP_ASSERT(tree.core == 0);
    if (ASSERTIONS) tree.assert_covers(network.scopes());
    switch (cell_bytes(monitor.ceiling())) {
        case 1: return cte_with<uint8_t>(network, tree, monitor);
        case 2: return cte_with<int16_t>(network, tree, monitor);
        case 4: return cte_with<int32_t>(network, tree, monitor);
        default: return cte_with<int64_t>(network, tree, monitor);
    }
}

}  // namespace ocsp
