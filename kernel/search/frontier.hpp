// The open list of best-first search.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <queue>
#include <set>

#include "core/decision.hpp"
#include "core/network.hpp"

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
    // Estimates: the nodes that one dive leaves share their path.
    static constexpr double BYTES_PER_NODE = sizeof(Node) + 64, BYTES_PER_DECISION = 4;

    static double bytes(const Node& node) {
        return BYTES_PER_NODE + BYTES_PER_DECISION * double(node.length);
    }

    mutable std::mutex mutex_;
    std::priority_queue<Node> open_;
    std::multiset<Cost> taken_;
    double capacity_, size_ = 0;
};

}  // namespace ocsp
