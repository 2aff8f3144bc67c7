// Search over a tree decomposition with recorded bounds: what `btd` and `aobb` have in common.
//
// Once a cluster's variables have values, its children are independent, and each depends only on
// the values of its separator. What a search below a child shows is recorded under those values.
#pragma once

#include "search/clusters.hpp"

namespace ocsp {

// How a cluster's assignments are enumerated and bounded. Costs are those of its whole subtree.
class Bounding {
public:
    virtual ~Bounding() = default;
    // A lower bound, given the separator's values. It need not be exact beyond the ceiling.
    virtual Cost estimate(int cluster, const Values& values, Cost ceiling) = 0;
    // Calls `visit` with each assignment of the cluster in `values` that may lead under the
    // ceiling. The calls may lower the ceiling.
    virtual void enumerate(int cluster, Values& values, const Cost& ceiling,
                           const std::function<void()>& visit) = 0;
};

// Past `capacity` bytes it records no more, which costs time but never the answer.
void search_tree(const Network& network, const std::vector<Cluster>& clusters, Bounding& bounding,
                 double capacity, Monitor& monitor);

// Backtracking with tree decomposition: soft arc consistency on each cluster's subtree.
void btd(const Network& network, const Decomposition& tree, const Techniques& techniques,
         double largest_separator, double capacity, Monitor& monitor);
// AND/OR branch and bound: mini-bucket bounds, with tables of up to `cells`.
void aobb(const Network& network, const Decomposition& tree, double cells, double capacity,
          Monitor& monitor);

}  // namespace ocsp
