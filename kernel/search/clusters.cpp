#include "search/clusters.hpp"

namespace ocsp {

namespace {

// Whether a cluster's own variables and its separator include all of these.
bool includes(const Cluster& cluster, const std::vector<int>& variables) {
    return std::all_of(variables.begin(), variables.end(), [&](int x) {
        return std::count(cluster.variables.begin(), cluster.variables.end(), x) ||
               std::count(cluster.separator.begin(), cluster.separator.end(), x);
    });
}

}  // namespace

std::vector<Cluster> clusters_of(const Network& network, const Decomposition& tree,
                                 double largest_separator) {
    if (ASSERTIONS) tree.assert_covers(network.scopes());
    std::vector<int> children(network.count()), home(network.count());
    for (const std::vector<int>& separator : tree.separators)
        if (!separator.empty()) ++children[separator[0]];
    std::vector<Cluster> clusters(1);
    for (int rank = network.count(); rank--;) {
        const int x = tree.order[rank];
        const std::vector<int>& separator = tree.separators[x];
        const int above = separator.empty() ? 0 : home[separator[0]];
        const bool adds_nothing = !separator.empty() && children[separator[0]] == 1 &&
                                  separator.size() == tree.separators[separator[0]].size() + 1;
        if (rank >= network.count() - tree.core || adds_nothing ||
            network.cells(separator) > largest_separator) {
            home[x] = above;
        } else {
            OCSP_ASSERT(includes(clusters[above], separator));
            clusters[above].children.push_back(home[x] = int(clusters.size()));
            clusters.push_back({{}, separator, {}, {}});
        }
        clusters[home[x]].variables.push_back(x);
    }
    for (int index = 0; index < int(network.functions.size()); ++index) {
        const std::vector<int>& scope = network.functions[index].scope;
        const auto first = std::min_element(
            scope.begin(), scope.end(), [&](int x, int y) { return tree.rank[x] < tree.rank[y]; });
        OCSP_ASSERT(includes(clusters[home[*first]], scope));
        clusters[home[*first]].functions.push_back(index);
    }
    return clusters;
}

}  // namespace ocsp
