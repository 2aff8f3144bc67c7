// A tree decomposition in the form that search takes: clusters of variables, from the root down.
#pragma once

#include "preprocess/decomposition.hpp"

namespace ocsp {

struct Cluster {
    std::vector<int> variables;  // its own, the last to be eliminated first
    std::vector<int> separator;
    std::vector<int> children;
    std::vector<int> functions;  // those whose first variable to be eliminated is its own
};

// Cluster 0 is the root, and parents come before their children. A variable joins its parent's
// cluster if that loses nothing, or if its separator has more than `largest_separator` tuples.
std::vector<Cluster> clusters_of(const Network& network, const Decomposition& tree,
                                 double largest_separator);

}  // namespace ocsp
