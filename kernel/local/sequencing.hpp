// Moves on the order of the integers that push each other along, such as the starts of tasks.
//
// A move changes that order a little. It *parks* the variables from there on beyond the end of all
// ranges, all by the same shift, and then gives each in turn the least value that violates nothing.
// In a schedule that is the serial generation scheme, and the variables are never left with slack.
#pragma once

#include "local/jumps.hpp"

namespace ocsp::local {

class Sequencing {
public:
    Sequencing(State& state, Random& random);

    // Whether there are variables that it can order, and whether there are no others.
    bool applies() const { return order_.size() > 1; }
    bool covers_all() const { return int(order_.size()) == graph_.count(); }

    // If `is_whole`, all variables are placed anew. Unless it returns true, some are still outside
    // their domains, and the caller must undo it.
    bool move(bool is_whole);
    // Starts each as early as what must come before it allows, whatever the resources say. That is
    // a good order for a first schedule.
    void start_early();

private:
    // A sum in which raising the variable can end a violation.
    struct Threshold {
        int node;
        int64_t factor;
        int rival;  // the one other variable in it, if that is ordered too; or -1
        bool is_hard;
    };

    // The variable, plus a constant, is the start that is this child of an overload.
    struct Use {
        int node;
        size_t place;
    };

    void find_uses(const std::vector<char>& is_parkable);
    int starter(int node) const;
    int held_up_by(int x, int& ties);
    int64_t delay(int x);
    size_t perturb();
    std::optional<std::pair<int, int>> critical_pair();
    void place_with_predecessors(int x, bool fits = true);
    void place(int x);
    int64_t earliest(int x) const;
    int64_t crossing(int x, const Threshold& threshold) const;

    State& state_;
    const Graph& graph_;
    Random& random_;
    Jumps jumps_;
    std::vector<int> order_, priced_, stack_;
    std::vector<std::vector<Threshold>> thresholds_;
    std::vector<std::vector<Use>> uses_;
    std::vector<char> is_parked_;
    std::vector<std::pair<int, int>> pairs_;
    Point candidates_;
    int64_t shift_ = 0;
};

}  // namespace ocsp::local
