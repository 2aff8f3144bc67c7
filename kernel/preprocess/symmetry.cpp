#include "preprocess/symmetry.hpp"

#include <map>

namespace ocsp {

int break_symmetries(Network& network, Monitor& monitor) {
    std::vector<std::map<int, Function*>> tables(network.count());  // by neighbour
    std::vector<char> is_plain(network.count(), true);
    for (Function& function : network.functions)
        for (int side = 0; side < function.arity(); ++side)
            if (function.arity() > 2 ||
                !tables[function.scope[side]].emplace(function.scope[1 - side], &function).second)
                is_plain[function.scope[side]] = false;

    const auto cost = [&](int x, int y, const Function& table, int a, int b) {
        return table.costs[x < y ? a * network.sizes[y] + b : b * network.sizes[x] + a];
    };
    const auto are_twins = [&](int x, int y) {
        if (!is_plain[x] || !is_plain[y] || network.unary[x] != network.unary[y] ||
            tables[x].size() != tables[y].size())
            return false;
        for (const auto& [z, table] : tables[x]) {
            const int image = z == y ? x : z;
            const auto other = tables[y].find(image);
            if (other == tables[y].end()) return false;
            for (int a = 0; a < network.sizes[x]; ++a) {
                monitor.spend(4 * network.sizes[z]);
                for (int c = 0; c < network.sizes[z]; ++c)
                    if (cost(x, z, *table, a, c) != cost(y, image, *other->second, a, c))
                        return false;
            }
        }
        return true;
    };

    // Being twins is an equivalence, so each variable need only be compared with the first of a
    // class.
    std::vector<std::vector<int>> classes;
    std::vector<char> is_taken(network.count());
    for (int x = 0; x < network.count(); ++x) {
        if (is_taken[x]) continue;
        std::vector<int>& members = classes.emplace_back(1, x);
        for (const auto& [y, table] : tables[x])
            if (y > x && !is_taken[y] && are_twins(x, y)) members.push_back(y), is_taken[y] = true;
    }
    int ordered = 0;
    for (const std::vector<int>& members : classes) {
        const int size = network.sizes[members[0]];
        for (size_t later = 1; later < members.size(); ++later)
            for (size_t earlier = 0; earlier < later; ++earlier, ++ordered) {
                std::vector<Cost>& costs = tables[members[earlier]].at(members[later])->costs;
                for (int a = 0; a < size; ++a) std::fill_n(&costs[a * size], a, TOP);
            }
    }
    monitor.count(Technique::symmetry, ordered);
    return ordered;
}

}  // namespace ocsp
