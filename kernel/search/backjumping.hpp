// Branch and bound with conflict-directed backjumping (Zivan and Meisels), under NC* or AC*.
//
// Beside the lower bound it keeps the *global conflict set*: assignments that alone make every
// solution cost that much, or else reach the ceiling. When the bound meets the ceiling, the search
// jumps to the latest of them. Only a cheapest value is ever assigned, which adds nothing to the
// bound and so is in no conflict set for its own sake.
//
// Two things differ from the paper, which would lose optima if read to the letter. A value that has
// failed gets the rest of its failure's conflict set as the cause of an infinite cost, so that sets
// accumulate over a variable's values. And a cost from arc consistency blames all that removed the
// other variable's values, not the latest assignment alone.
#pragma once

#include "core/monitor.hpp"
#include "search/conflict_lists.hpp"

namespace ocsp {

class Backjumping {
public:
    // The network must outlive it. Beyond `capacity` bytes the search throws `overflow_error`.
    Backjumping(const Network& network, const Techniques& techniques, double capacity);
    Backjumping(const Backjumping&) = delete;

    // Goes on until about `work` is done, or the floor has met the ceiling.
    void advance(Monitor& monitor, int64_t work);

    // In place of a search: gives the first variables these values, each of which must be a
    // cheapest one in its turn. Returns the bound, and the variables of the global conflict set.
    std::pair<Cost, std::vector<int>> explain(const Values& values, Monitor& monitor);

    int64_t nodes() const { return nodes_; }

private:
    static constexpr Cost FREE = -1;

    // All that the trail restores is a `Cost`.
    struct Variable {
        std::vector<Cost> totals;  // of each value's list; TOP once the value is removed
        std::vector<ConflictList> lists;
        Cost paid = 0;  // into the bound. A value's unary cost is its total less this.
        Cost size = 0;  // of what is left of the domain
        Cost removals = ConflictSets::EMPTY;  // the cause of all of them
        Cost depth = FREE;
        Cost degree = 0;  // its functions that have another free variable
        std::vector<int> arcs, wider;
        bool is_queued = false;
    };
    // A binary function as one of its variables sees it. Arc i ^ 1 is the other's view.
    struct Arc {
        int other;
        const Cost* cells;
        int own_stride, other_stride;
        std::vector<Cost> projected;  // on each of its own values
        std::vector<int> supports;
    };
    struct Level {
        int variable, value;
        size_t trail, entries;
        int sets, conflict;
    };

    void set(Cost& place, Cost cost) { trail_.emplace_back(&place, std::exchange(place, cost)); }
    bool is_free(int x) const { return variables_[x].depth == FREE; }
    Cost cell(int arc, int a, int b) const;

    void charge(int x, int a, Cost cost, int cause);
    void assign(int x, int a);
    void check_forward(const Function& function);
    bool propagate(Monitor& monitor);
    void project_unary(int x, Cost room);
    void prune(int x, Cost room);
    void find_supports(int arc, Monitor& monitor);
    int choose_variable() const;
    bool jump_back(Monitor& monitor);

    const Network& network_;
    const bool jumps_, keeps_arcs_consistent_;
    const double capacity_;
    std::vector<Variable> variables_;
    std::vector<Arc> arcs_;
    std::vector<Cost> free_counts_;  // of each function's variables
    Values values_;

    Cost bound_;
    ConflictSets sets_;
    int conflict_;  // the global conflict set. Each level has its own, which is never a cause.
    std::vector<Level> levels_;
    std::vector<std::pair<Cost*, Cost>> trail_;
    std::vector<ConflictList*> entries_;  // the lists that have grown
    std::vector<int> charged_, shrunk_;   // variables whose costs have risen; that have lost values
    int retried_ = -1;                    // the variable whose value failed last
    bool is_over_ = false;
    int64_t nodes_ = 0, work_ = 0;  // the work is that not yet spent
};

}  // namespace ocsp
