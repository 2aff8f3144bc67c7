// Hybrid best-first branch and bound (Allouche, de Givry, Katsirelos, Schiex and Zytnicki, 2015).
//
// The open subproblem with the least bound is searched depth first for a limited number of
// backtracks, and what is left of it goes back to the frontier. Dives lower the ceiling, and the
// frontier's least bound raises the floor.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <queue>
#include <set>

#include "search/branching.hpp"

namespace ocsp {

// The open subproblems of one network. Several threads may work them off together.
class Frontier {
public:
    // Made by the first `length` decisions of a path, the last of them reversed.
    struct Node {
        Cost bound;
        size_t length;
        std::shared_ptr<const std::vector<Decision>> path;

        bool operator<(const Node& other) const {
            return bound != other.bound ? bound > other.bound : length < other.length;
        }
    };

    // Past `capacity` bytes, dives run to their end and add nothing.
    explicit Frontier(double capacity) : capacity_(capacity) { open_.push({0, 0, nullptr}); }

    // The best node under the ceiling, if there is one just now. Follow it by `finish`.
    std::optional<Node> take(Cost ceiling);
    void finish(const Node& node, const std::vector<Node>& rest);
    // The least bound of all nodes that are open or taken.
    Cost floor() const;
    bool is_full() const;

    // For a frontier that one thread works on, with no limit, for a coordinator elsewhere.
    void assign(const std::vector<Node>& nodes);
    std::vector<Node> drain();

private:
    static double bytes(const Node& node) { return sizeof(Node) + 64 + 4 * double(node.length); }

    mutable std::mutex mutex_;
    std::priority_queue<Node> open_;
    std::multiset<Cost> taken_;
    double capacity_, size_ = 0;
};

class BranchAndBound {
public:
    // Every solution costs a multiple of `grain`; the monitor's costs are in that unit.
    BranchAndBound(const Network& network, Cost grain, Frontier& frontier,
                   const Techniques& techniques);

    // Goes on until about `work` is done or the frontier has nothing to give. With `all`, every
    // solution under the ceiling goes to it, and none to the monitor, and it returns the ceiling.
    using Listener = std::function<Cost(Cost, const Values&)>;
    void run(Monitor& monitor, int64_t work, const Listener& all);

    void guide(const Values& values) { branching_.guide = values; }
    int64_t nodes() const { return nodes_; }

private:
    Cost ceiling(const Monitor& monitor) const { return (monitor.ceiling() - 1) * grain_ + 1; }
    bool propagate(Monitor& monitor);
    std::vector<Frontier::Node> dive(const Frontier::Node& node, Monitor& monitor, int64_t until,
                                     const Listener& all);

    const Network& network_;
    const Cost grain_;
    Frontier& frontier_;
    const Techniques techniques_;
    Propagator state_;
    Branching branching_;
    int64_t nodes_ = 0, backtrack_limit_ = 1;
    int64_t replay_work_ = 0, dive_work_ = 0;
};

}  // namespace ocsp
