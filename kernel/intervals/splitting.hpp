// Where to split a box. A guess at its best point is evaluated, and whatever turns out worse there
// than the box had promised is a suspect. Of the relations, differences and variables that suspects
// rest on, one is halved: the widest, weighed by how often halving it has lately led to failure.
#pragma once

#include <optional>

#include "intervals/box.hpp"

namespace ocsp::intervals {

class Splitting {
public:
    struct Split {
        int node;
        Interval first, second;
    };
    // These count as if they took so many more halvings than they do.
    struct Leaning {
        double to_relations, to_differences;
    };

    // If the guesses are best for the convex cost functions, nothing is split for their sake.
    Splitting(const Graph& graph, Leaning leaning, bool settles_convex_part);

    void guess(int x, Number value) { values_[x] = point(value); }
    Number value(int node) const { return values_[node].low; }
    // The cost of the guess, or TOP if it is no solution.
    Cost evaluate(Monitor& monitor);
    // After that. Nothing, if the box has no other point.
    std::optional<Split> choose(Box& box, Monitor& monitor);
    // Learns whether a part of a split at that node was refuted at once.
    void note(int node, bool has_failed);

private:
    int choose_node(const Box& box);

    const Graph& graph_;
    const Leaning leaning_;
    const bool settles_convex_part_;
    std::vector<Interval> values_;  // points, each moved within its node's limits
    std::vector<char> is_wrong_;    // whether it had to be moved
    std::vector<char> is_suspect_;
    std::vector<double> failure_rates_;
};

}  // namespace ocsp::intervals
