// A network under search, kept existential directional arc consistent (EDAC).
//
// Costs move between tables, values and the bound without changing what any assignment costs.
// Tables are never written: what has left one is kept for each value beside it. A function of
// three free variables is propagated in place; a larger one waits until it has shrunk to that; and
// at two it joins the binary table of that pair.
#pragma once

#include <deque>
#include <utility>

#include "core/decision.hpp"
#include "core/monitor.hpp"
#include "propagation/queue.hpp"

namespace ocsp {

class Propagator {
public:
    explicit Propagator(const Network& network);  // which must outlive it
    Propagator(const Propagator&) = delete;

    // `pop` goes back to the state at `push`, which must have been propagated.
    void push();
    void pop();

    // The ceiling may rise only right after a `push` from a state propagated under a higher one.
    void set_ceiling(Cost ceiling) { ceiling_ = ceiling; }
    void restrict(const Decision& decision);
    // Whether a solution under the ceiling may remain. If not, only `pop` may follow.
    bool propagate(Cost ceiling, Monitor& monitor);

    // These keep an optimum but not every one. They return whether there is more to propagate.
    bool eliminate_variable();
    bool remove_dead_end();

    struct Range {
        const int *first, *last;
        const int* begin() const { return first; }
        const int* end() const { return last; }
        int size() const { return int(last - first); }
    };

    Cost bound() const { return bound_; }
    Range free_variables() const { return {free_.data(), free_.data() + free_count_}; }
    bool is_free(int x) const { return variables_[x].place < free_count_; }
    Range domain(int x) const { return variables_[x].domain(); }
    bool contains(int x, int a) const { return variables_[x].unary[a] < TOP; }
    Cost unary(int x, int a) const { return variables_[x].cost(a); }
    Cost worst(int x) const { return variables_[x].worst; }
    // A free value that has the best claim to be in an optimum.
    int support(int x) const { return variables_[x].support; }
    // The weights of a variable's functions, which start at their tightness and grow slowly with
    // the failures that each caused.
    double weighted_degree(int x) const {
        return double(variables_[x].binary_weight + variables_[x].nary_weight) *
               variables_[x].blame;
    }
    bool has_caused_failure(int x) const { return variables_[x].blame > 1; }
    // Once no variable is free.
    Values solution() const;

private:
    struct Binary {
        int variables[2], places[2];  // and where it stands among each one's arcs
        std::vector<Cost> cells, projected;
        std::vector<int> supports;
        Cost weight;
    };

    // A binary table as one of its variables sees it.
    struct Arc {
        int other, side;
        int own_stride, other_stride;
        const Cost* cells;
        Cost *own, *theirs;              // what has moved from the table to each value
        int *supports, *their_supports;  // for each value, the other's that last cost nothing
        Binary* binary;

        Cost cost(int a, int b) const {
            return cells[a * own_stride + b * other_stride] - own[a] - theirs[b];
        }
    };

    struct Nary {
        const Function* function;
        int free;  // the number of its variables that are; 0 once it has been used up
        Cost weight;
        // If dense, with three free variables: those, and the table that the others' values leave.
        int variables[3];
        size_t strides[3];
        const Cost* cells;
        std::vector<Cost> projected[3];
        std::vector<std::pair<int, int>> supports[3];
        // If sparse: the rows, of which the first `live` agree with the assigned variables.
        std::vector<int> rows;
        int live;

        bool is_ternary() const { return free == 3 && !function->sparse; }
    };

    struct Variable {
        int size, place;  // of its domain; in `free_`
        int support = 0;
        std::vector<int> values, positions;  // the first `size` values are the domain
        std::vector<Cost> unary;             // TOP if removed
        Cost shift = 0;                      // what has moved from all its values to the bound
        Cost worst = TOP;                    // no value costs more
        std::vector<Arc> arcs;               // to free variables
        std::vector<Nary*> nary_tables;
        int nary_degree = 0;
        Cost binary_weight = 0,
             nary_weight = 0;              // the weights of its functions that are still there
        double blame = 1, blame_step = 0;  // a factor on that, which is never undone

        Range domain() const { return {values.data(), values.data() + size}; }
        Cost cost(int a) const { return unary[a] - shift; }
    };

    // A ternary table, the slot of the variable in question, and those that lend it unary costs.
    struct Provision {
        Nary* nary;
        int slot;
        unsigned providers;
    };

    static constexpr unsigned LATER_SLOTS = 0b110;  // the providers of slot 0

    struct Level {
        size_t costs, integers, links, binaries, eliminated;
    };

    template <class T>
    using Trail = std::vector<std::pair<T*, T>>;

    void set(Cost& cell, Cost value) { cost_trail_.emplace_back(&cell, cell), cell = value; }
    void set(int& cell, int value) { integer_trail_.emplace_back(&cell, cell), cell = value; }
    void project(Cost& projected, Cost& unary, Cost amount);

    // propagator.cpp: the state and its changes.
    Arc arc(Binary& binary, int side);
    static Arc reverse(const Arc& arc);
    void link(Binary& binary);
    void unlink(Binary& binary);
    void detach(Binary& binary);
    template <class Costs>
    void add_binary(int x, int y, Cost weight, Costs costs);
    void remove(int x, int a);
    void restore_node_consistency(int x);
    void retire(int x);
    void assign(int x);
    void shrink(Nary& nary, int x);
    void view_as_ternary(Nary& nary);
    void reduce_to_binary(Nary& nary);
    void use_up(Nary& nary);
    void suspect(int x, int y) { culprits_[0] = x, culprits_[1] = y; }

    // consistency.cpp: finding supports.
    template <bool full>
    Cost least(const Arc& arc, int a);
    template <bool full>
    void revise(int x, const Arc& arc);
    void drop_hopeless(int x);
    Cost least(Nary& nary, int slot, int a, unsigned providers);
    void revise(Nary& nary, int slot, unsigned providers);
    void restore_simple_supports(int y);
    void restore_full_supports(int y);
    void restore_existential_support(int x);
    void queue_neighbours(int y);

    const Network& network_;
    std::vector<Variable> variables_;
    std::vector<int> free_;
    int free_count_;
    std::deque<Binary> binaries_;  // those from `binary_count_` on are storage to reuse
    size_t binary_count_ = 0;
    std::vector<Nary> nary_tables_;
    Cost bound_, ceiling_ = TOP;
    Cost pruned_at_ = TOP;  // the gap to the ceiling when all domains were last pruned

    Trail<Cost> cost_trail_;
    Trail<int> integer_trail_;
    std::vector<std::pair<Binary*, bool>> link_trail_;  // each was linked, or else unlinked
    std::vector<std::pair<int, std::vector<Arc>>> eliminated_;
    std::vector<Level> levels_;

    Queue assignment_queue_, simple_support_queue_, full_support_queue_, neighbour_queue_,
        existential_queue_, dead_end_queue_, elimination_queue_;
    int culprits_[2] = {-1, -1};  // two variables of the function that was revised last
    int64_t work_ = 0;
    std::vector<std::pair<int, Cost>> gains_;
    std::vector<Provision> provisions_;
    std::vector<int64_t> marks_;
    int64_t stamp_ = 0;
};

// Kept here, as both source files have it in their inner loops.
inline void Propagator::project(Cost& projected, Cost& unary, Cost amount) {
    check_drift(projected + amount);
    set(projected, projected + amount);
    set(unary, unary + amount);
}

inline Propagator::Arc Propagator::reverse(const Arc& arc) {
    return {arc.binary->variables[arc.side],
            1 - arc.side,
            arc.other_stride,
            arc.own_stride,
            arc.cells,
            arc.theirs,
            arc.own,
            arc.their_supports,
            arc.supports,
            arc.binary};
}

// A table that the pair already has is replaced by the sum of both, so that nothing is overwritten.
template <class Costs>
void Propagator::add_binary(int x, int y, Cost weight, Costs costs) {
    const std::vector<Arc>& arcs = variables_[x].arcs;
    const auto found =
        std::find_if(arcs.begin(), arcs.end(), [y](const Arc& arc) { return arc.other == y; });
    const Arc* const old = found == arcs.end() ? nullptr : &*found;
    if (binary_count_ == binaries_.size()) binaries_.emplace_back();
    Binary& binary = binaries_[binary_count_++];
    const int rows = network_.sizes[x], columns = network_.sizes[y];
    binary.variables[0] = x;
    binary.variables[1] = y;
    binary.weight = std::max(weight, old ? old->binary->weight : 0);
    binary.cells.resize(size_t(rows) * columns);
    binary.projected.assign(rows + columns, 0);
    binary.supports.assign(rows + columns, 0);
    for (int a : domain(x))
        for (int b : domain(y))
            binary.cells[a * columns + b] = plus(costs(a, b), old ? old->cost(a, b) : 0);
    work_ += 50 + 2 * domain(x).size() * domain(y).size();
    if (old) detach(*old->binary);
    link(binary);
    link_trail_.emplace_back(&binary, true);
    simple_support_queue_.add(std::min(x, y));
    full_support_queue_.add(std::max(x, y));
    existential_queue_.add(std::max(x, y));
}

}  // namespace ocsp
