// A network under search, kept existential directional arc consistent (EDAC; see edac.cpp).
//
// Costs are *projected* from a table to a value and from a variable to the bound, and *extended*
// from a value back into a table. None of that changes what an assignment costs: always the bound,
// plus its unary costs, plus its cells, none of which is negative. So the bound is a lower bound.
//
// Cells are never written: what has been projected from a table is kept beside it for each value.
// A variable is *free* until it is assigned or eliminated. A dense function of three free variables
// is propagated in place; a larger one waits until it has shrunk to that; and at two it joins the
// binary table of that pair.
//
// Throughout, x, y and z are variables, and a, b and c are their values.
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
    // Removes values. `propagate` must follow before the state is read.
    void restrict(const Decision& decision);
    // Whether a solution under the ceiling may remain. If so the state is EDAC, and every variable
    // with one value is assigned. If not, only `pop` may follow.
    bool propagate(Cost ceiling, Monitor& monitor);

    // Each takes one step on a propagated state, if it can, and `propagate` must then follow. They
    // keep an optimum but not every one.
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
    // The existential support: a value that costs nothing, with the best claim to be in an optimum.
    int support(int x) const { return variables_[x].support; }
    // The weights of a variable's functions, which start at their tightness and grow slowly with
    // the failures that each caused.
    double weighted_degree(int x) const {
        return double(variables_[x].binary_weight + variables_[x].nary_weight) *
               variables_[x].blame;
    }
    bool has_caused_failure(int x) const { return variables_[x].blame > 1; }
    // Once no variable is free: an assignment that costs exactly the bound.
    Values solution() const;

private:
    struct Binary {
        int variables[2];
        int places[2];  // among each variable's arcs
        std::vector<Cost> cells;
        // These two list the first variable's values, and then the second's.
        std::vector<Cost> projected;
        std::vector<int> supports;
        Cost weight;  // in the weighted degree
    };

    // A binary table as one of its variables sees it.
    struct Arc {
        int other, side;
        int own_stride, other_stride;
        const Cost* cells;
        Cost *own, *theirs;              // projected to each value, less what it extended
        int *supports, *their_supports;  // for each value, the other's that last cost nothing
        Binary* binary;

        Cost cost(int a, int b) const {
            return cells[a * own_stride + b * other_stride] - own[a] - theirs[b];
        }
    };

    // A function of three variables or more.
    struct Nary {
        const Function* function;
        int free;  // how many of its variables are free; 0 once its costs have gone elsewhere
        Cost weight;
        // If dense, with three free variables: those, ascending, each in its *slot*, and the table
        // that the others' values leave.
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
        int size;   // of its domain
        int place;  // in `free_`
        int support = 0;
        std::vector<int> values, positions;  // the first `size` values are the domain
        std::vector<Cost> unary;             // TOP if removed
        Cost shift = 0;                      // projected from all its values to the bound
        Cost worst = TOP;                    // no value costs more
        std::vector<Arc> arcs;               // to free variables
        std::vector<Nary*> nary_tables;
        int nary_degree = 0;  // how many of those are not used up
        // The weights of its remaining functions, and a factor on them that `pop` does not undo.
        Cost binary_weight = 0, nary_weight = 0;
        double blame = 1, blame_step = 0;

        Range domain() const { return {values.data(), values.data() + size}; }
        Cost cost(int a) const { return unary[a] - shift; }
    };

    // A ternary table, the slot of a variable that seeks an existential support, and as bits the
    // slots of its *providers*: the variables whose unary costs may be extended into this table.
    struct Provision {
        Nary* nary;
        int slot;
        unsigned providers;
    };

    static constexpr unsigned LATER_SLOTS = 0b110;  // the providers of slot 0

    // The lengths, at a `push`, of all that grows during search.
    struct Level {
        size_t costs, integers, links, binaries, eliminated;
        uint64_t fingerprint;  // 0 unless `pop` is to assert that it restores the state
    };

    // Cells with their earlier contents. Whatever `pop` is to restore is written through `set`.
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

    // edac.cpp: finding supports.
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

    // invariants.cpp: for assertions only.
    bool is_audit_due() const;
    uint64_t fingerprint() const;
    void assert_edac() const;
    void assert_node_consistent(int x) const;
    void assert_supported(int x, const Arc& arc) const;
    void assert_supported(const Nary& nary) const;

    const Network& network_;
    std::vector<Variable> variables_;
    std::vector<int> free_;  // all variables, of which the first `free_count_` are free
    int free_count_;
    std::deque<Binary> binaries_;  // those from `binary_count_` on are storage to reuse
    size_t binary_count_ = 0;
    std::vector<Nary> nary_tables_;
    Cost bound_, ceiling_ = TOP;
    Cost pruned_at_ = TOP;       // the gap to the ceiling when all domains were last pruned
    int is_existential_ = true;  // until patience runs out; an int, to be trailed
    int64_t propagations_ = 0;

    Trail<Cost> cost_trail_;
    Trail<int> integer_trail_;
    std::vector<std::pair<Binary*, bool>> link_trail_;          // each was linked, or else unlinked
    std::vector<std::pair<int, std::vector<Arc>>> eliminated_;  // each with its last arcs
    std::vector<Level> levels_;

    // `propagate` serves the first of these queues that is not empty. In each is a variable that:
    Queue assignment_queue_;      // has one value left
    Queue simple_support_queue_;  // has lost values, which higher neighbours may have relied on
    Queue full_support_queue_;    // has lost values or become dearer: the same for lower ones
    Queue neighbour_queue_;       // has changed so, and has yet to fill the next two queues
    Queue existential_queue_;     // may have lost its existential support
    // These two wait for `remove_dead_end` and `eliminate_variable`.
    Queue dead_end_queue_;     // has changed, so that a value may be dominated
    Queue elimination_queue_;  // has lost a function

    int culprits_[2] = {-1, -1};  // two variables of the function that was revised last
    int64_t work_ = 0;

    // Scratch space.
    std::vector<std::pair<int, Cost>> gains_;  // values, with what is to be projected to each
    std::vector<Provision> provisions_;
    std::vector<int64_t> marks_;  // a variable is marked if it has the present stamp
    int64_t stamp_ = 0;
};

// From a table to a value. A negative amount is an extension.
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
