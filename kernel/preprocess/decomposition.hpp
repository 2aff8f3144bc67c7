// Tree decompositions, as the orders of elimination that the min-fill heuristic finds.
#pragma once

#include "core/monitor.hpp"

namespace ocsp {

struct Decomposition {
    std::vector<int> order;  // all variables, the first to be eliminated first
    std::vector<int> rank;   // each variable's place in it
    // A variable's neighbours when it is eliminated, by rank. Its parent is the first of them.
    std::vector<std::vector<int>> separators;
    // How many variables at the end of the order were too dense to go on with. They form the root
    // cluster, and have no separators.
    int core = 0;
    int width = 0;
    double work = 0;    // the cells of all clusters
    double memory = 0;  // the cells of all separators

    // Asserts that it is a tree decomposition of these scopes.
    void assert_covers(const Scopes& scopes) const;
};

// Ties are broken by `seed`. The core begins where a cluster would have more than `largest_cluster`
// cells.
Decomposition min_fill(const std::vector<int>& sizes, const Scopes& scopes, double largest_cluster,
                       unsigned seed, Monitor& monitor);

}  // namespace ocsp
