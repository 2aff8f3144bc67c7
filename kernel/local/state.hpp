// An assignment with the values of all nodes, kept up to date as it changes and is changed back.
#pragma once

#include "local/graph.hpp"
#include "local/profile.hpp"

namespace ocsp::local {

class State {
public:
    // A moment since the last commit, to compare with or go back to.
    struct Mark {
        size_t trail;
        Cost cost;
        double penalty;
    };

    State(const Graph& graph, const Point& values);

    int64_t value(int node) const { return cells_[node].value; }
    // The s of `Kind`.
    int64_t sum(int node) const { return cells_[node].sum; }
    Cost cost() const { return cost_; }
    // By how much the weighted sum of the violations has risen since the last commit.
    double penalty() const { return penalty_; }
    const IndexedSet& violated() const { return violated_; }
    // Of a hard node. It may be changed only right after a commit, and stays positive.
    double& weight(int node) { return cells_[node].weight; }

    // Nothing but the variables' values may be read until `propagate` has followed.
    void set(int x, int64_t value);
    void propagate();

    Mark mark() const { return {trail_.size(), cost_, penalty_}; }
    void undo(const Mark& mark);
    // Makes the changes final, and calls `moved` with the variables that they touched.
    template <class Moved>
    void commit(Moved moved) {
        for (const Saved& saved : trail_) {
            if (saved.node < graph.count()) moved(saved.node);
            if (cells_[saved.node].kind == Kind::distance)
                trellises_[graph.nodes[saved.node].data].rebase(word_of(saved.node));
        }
        trail_.clear();
        penalty_ = 0;
    }

    // The load of a peak, overlap or overload, as it is now.
    const Profile& profile(int node);
    // The same, if its children have changed since the last `undo`.
    const Profile& last_profile(int node) const { return profiles_[graph.nodes[node].data]; }
    // In a route, the node that follows one.
    int successor(const Graph::Route& route, int tail) const {
        return route.heads[tail][value(graph.nodes[route.node].children[tail].node)];
    }

    // What the cost tables of x would charge with each of its values.
    void table_costs(int x, std::vector<Cost>& costs);
    // Whether evaluating everything afresh gives the same.
    bool is_consistent() const;

    const Graph& graph;
    int64_t work = 0;

private:
    // What propagation needs of a node, in one cache line.
    struct Cell {
        int64_t value, sum;
        Cost price;
        double weight;  // 0 unless it is hard
        const Edge *first_parent, *last_parent;
        int level;
        Kind kind;
        bool is_queued;
    };
    struct Saved {
        int node;
        int64_t value, sum;
    };

    int64_t evaluate(int node);
    int64_t stranded(const Graph::Route& route);
    void publish(int node, int64_t value);
    void save(int node) { trail_.push_back({node, cells_[node].value, cells_[node].sum}); }
    const std::vector<int>& word_of(int node);

    std::vector<Cell> cells_;
    std::vector<const Cost*> table_cells_;  // the present cell of each cost table
    std::vector<Trellis> trellises_;
    std::vector<Profile> profiles_;
    std::vector<std::vector<int>> queues_;  // by level, so that a node is evaluated only once
    size_t queued_ = 0;
    std::vector<Saved> trail_;
    std::vector<int> word_;
    IndexedSet violated_;
    Cost cost_ = 0;
    double penalty_ = 0;
};

}  // namespace ocsp::local
