// The propagator's state: domains, assignments, tables that shrink or merge, and undoing it all.
#include "propagation/propagator.hpp"

#include <numeric>

namespace ocsp {

// A function's weight starts at the first plus its tightness times the second.
constexpr double BASE_WEIGHT = 200, WEIGHT_PER_TIGHTNESS = 800;
// A failure raises the weight of an average function of a variable by about this share.
constexpr double BLAME_PER_FAILURE = 0.01;

Propagator::Propagator(const Network& network)
    : network_(network),
      variables_(network.count()),
      free_(network.count()),
      free_count_(network.count()),
      bound_(network.constant),
      assignment_queue_(free_count_),
      simple_support_queue_(free_count_),
      full_support_queue_(free_count_),
      neighbour_queue_(free_count_),
      existential_queue_(free_count_),
      dead_end_queue_(free_count_),
      elimination_queue_(free_count_),
      marks_(free_count_) {
    network.assert_valid();
    for (int x = 0; x < network.count(); ++x) {
        Variable& variable = variables_[x];
        free_[x] = variable.place = x;
        variable.values.resize(variable.size = network.sizes[x]);
        std::iota(variable.values.begin(), variable.values.end(), 0);
        variable.positions = variable.values;
        variable.unary = network.unary[x];
    }
    const std::vector<double> tightness = network.tightness();
    nary_tables_.reserve(network.functions.size());
    for (size_t index = 0; index < network.functions.size(); ++index) {
        const Function& function = network.functions[index];
        const Cost weight = Cost(BASE_WEIGHT + WEIGHT_PER_TIGHTNESS * tightness[index]);
        if (function.arity() == 2) {
            const int size = network.sizes[function.scope[1]];
            add_binary(function.scope[0], function.scope[1], weight,
                       [&](int a, int b) { return function.costs[a * size + b]; });
            continue;
        }
        Nary& nary = nary_tables_.emplace_back();
        nary.function = &function;
        nary.free = function.arity();
        nary.weight = weight;
        nary.rows.resize(nary.live = function.sparse ? int(function.costs.size()) : 0);
        std::iota(nary.rows.begin(), nary.rows.end(), 0);
        for (int x : function.scope) {
            variables_[x].nary_tables.push_back(&nary);
            ++variables_[x].nary_degree;
            variables_[x].nary_weight += weight;
        }
        if (nary.is_ternary()) view_as_ternary(nary);
    }
    for (int x = 0; x < network.count(); ++x) {
        variables_[x].blame_step = BLAME_PER_FAILURE / double(1 + variables_[x].arcs.size() +
                                                              variables_[x].nary_tables.size());
        if (network.sizes[x] == 1) assignment_queue_.add(x);
        restore_node_consistency(x);
    }
}

void Propagator::push() {
    if (levels_.empty()) cost_trail_.clear(), integer_trail_.clear();
    levels_.push_back({cost_trail_.size(), integer_trail_.size(), link_trail_.size(), binary_count_,
                       eliminated_.size(), ASSERTIONS && is_audit_due() ? fingerprint() : 0});
}

void Propagator::pop() {
    OCSP_ASSERT(!levels_.empty());
    const Level level = levels_.back();
    levels_.pop_back();
    for (; cost_trail_.size() > level.costs; cost_trail_.pop_back())
        *cost_trail_.back().first = cost_trail_.back().second;
    for (; integer_trail_.size() > level.integers; integer_trail_.pop_back())
        *integer_trail_.back().first = integer_trail_.back().second;
    for (; link_trail_.size() > level.links; link_trail_.pop_back())
        link_trail_.back().second ? unlink(*link_trail_.back().first)
                                  : link(*link_trail_.back().first);
    binary_count_ = level.binaries;
    eliminated_.resize(level.eliminated);
    for (Queue* queue :
         {&assignment_queue_, &simple_support_queue_, &full_support_queue_, &neighbour_queue_,
          &existential_queue_, &dead_end_queue_, &elimination_queue_})
        queue->clear();
    OCSP_ASSERT(!level.fingerprint || level.fingerprint == fingerprint());
}

Propagator::Arc Propagator::arc(Binary& binary, int side) {
    const int rows = network_.sizes[binary.variables[0]],
              columns = network_.sizes[binary.variables[1]];
    Cost* const projected[2] = {&binary.projected[0], &binary.projected[rows]};
    return {binary.variables[1 - side],
            side,
            side ? 1 : columns,
            side ? columns : 1,
            binary.cells.data(),
            projected[side],
            projected[1 - side],
            &binary.supports[side * rows],
            &binary.supports[(1 - side) * rows],
            &binary};
}

void Propagator::link(Binary& binary) {
    for (int side : {0, 1}) {
        std::vector<Arc>& arcs = variables_[binary.variables[side]].arcs;
        binary.places[side] = int(arcs.size());
        arcs.push_back(arc(binary, side));
        variables_[binary.variables[side]].binary_weight += binary.weight;
    }
}

void Propagator::unlink(Binary& binary) {
    for (int side : {0, 1}) {
        std::vector<Arc>& arcs = variables_[binary.variables[side]].arcs;
        const Arc& last = arcs[binary.places[side]] = arcs.back();
        last.binary->places[last.side] = binary.places[side];
        arcs.pop_back();
        variables_[binary.variables[side]].binary_weight -= binary.weight;
    }
}

// Unlinks until the next `pop`.
void Propagator::detach(Binary& binary) {
    unlink(binary);
    link_trail_.emplace_back(&binary, false);
    for (int x : binary.variables) elimination_queue_.add(x);
}

void Propagator::restrict(const Decision& decision) {
    const int x = decision.variable;
    const Variable& variable = variables_[x];
    for (int index = variable.size; index--;) {
        const int a = variable.values[index];
        if ((decision.low <= a && a <= decision.high) != decision.inside) remove(x, a);
    }
    suspect(x, -1);
    if (is_free(x) || !variable.size) restore_node_consistency(x);
}

// The caller restores node consistency afterwards.
void Propagator::remove(int x, int a) {
    Variable& variable = variables_[x];
    OCSP_ASSERT(variable.positions[a] < variable.size);
    const int last = variable.values[variable.size - 1];
    std::swap(variable.values[variable.positions[a]], variable.values[variable.size - 1]);
    std::swap(variable.positions[a], variable.positions[last]);
    set(variable.size, variable.size - 1);
    set(variable.unary[a], TOP);
    simple_support_queue_.add(x);
    if (variable.size == 1) assignment_queue_.add(x);
}

// After x has lost values or become dearer: projects its least cost to the bound, removes what
// reaches the ceiling, and queues x. An empty domain takes the bound to TOP.
void Propagator::restore_node_consistency(int x) {
    Variable& variable = variables_[x];
    Cost least = TOP, most = 0;
    for (int a : variable.domain()) {
        least = std::min(least, variable.unary[a]);
        most = std::max(most, variable.unary[a]);
    }
    work_ += 10 + variable.size;
    if (least > variable.shift) {
        set(bound_, plus(bound_, least - variable.shift));
        set(variable.shift, least);
    }
    if (bound_ >= ceiling_) return;
    const Cost limit = std::min(least + ceiling_ - bound_, NEARLY_TOP);
    if (most >= limit) {
        most = least;
        for (int index = variable.size; index--;) {
            const int a = variable.values[index];
            if (variable.unary[a] >= limit)
                remove(x, a);
            else
                most = std::max(most, variable.unary[a]);
        }
    }
    if (most - least != variable.worst) set(variable.worst, most - least);
    if (variable.unary[variable.support] != least)
        set(variable.support, *std::find_if(variable.values.begin(), variable.values.end(),
                                            [&](int a) { return variable.unary[a] == least; }));
    full_support_queue_.add(x);
    neighbour_queue_.add(x);
}

// Takes x from the free variables.
void Propagator::retire(int x) {
    OCSP_ASSERT(is_free(x));
    const int last = free_[free_count_ - 1];
    std::swap(free_[variables_[x].place], free_[free_count_ - 1]);
    std::swap(variables_[x].place, variables_[last].place);
    set(free_count_, free_count_ - 1);
}

// Hands on the functions of a variable that has one value left.
void Propagator::assign(int x) {
    Variable& variable = variables_[x];
    OCSP_ASSERT(variable.size == 1 && variable.cost(variable.values[0]) == 0);
    const int a = variable.values[0];
    retire(x);
    while (!variable.arcs.empty() && bound_ < ceiling_) {
        const Arc arc = variable.arcs.back();
        detach(*arc.binary);
        Variable& other = variables_[arc.other];
        bool has_risen = false;
        for (int b : other.domain()) {
            if (const Cost cost = arc.cost(a, b)) {
                set(other.unary[b], plus(other.unary[b], cost));
                has_risen = true;
            }
        }
        work_ += 20 + 2 * other.size;
        suspect(x, arc.other);
        if (has_risen) restore_node_consistency(arc.other);
    }
    for (Nary* nary : variable.nary_tables)
        if (nary->free && bound_ < ceiling_) shrink(*nary, x);
}

// After x, one of its variables, has been assigned.
void Propagator::shrink(Nary& nary, int x) {
    const Function& function = *nary.function;
    suspect(x, -1);
    work_ += 10 + nary.live;
    if (function.sparse) {
        const int position = function.position(x), a = variables_[x].values[0];
        const auto agrees = [&](int row) { return function.row(row)[position] == a; };
        const auto first = nary.rows.begin();
        set(nary.live, int(std::partition(first, first + nary.live, agrees) - first));
        if (!nary.live) {
            set(bound_, plus(bound_, function.otherwise));
            return use_up(nary);
        }
    }
    if (nary.free == 3) return reduce_to_binary(nary);
    set(nary.free, nary.free - 1);
    if (nary.is_ternary()) view_as_ternary(nary);
}

// Nothing here is trailed: the view is read only while the table is ternary, and then made afresh.
void Propagator::view_as_ternary(Nary& nary) {
    const Function& function = *nary.function;
    nary.cells = function.costs.data();
    size_t stride = 1;
    for (int position = function.arity(), slot = 3; position--;
         stride *= network_.sizes[function.scope[position]]) {
        const int x = function.scope[position];
        if (!is_free(x)) {
            nary.cells += stride * variables_[x].values[0];
            continue;
        }
        nary.variables[--slot] = x;
        nary.strides[slot] = stride;
        nary.projected[slot].assign(network_.sizes[x], 0);
        nary.supports[slot].assign(network_.sizes[x], {0, 0});
        simple_support_queue_.add(x);
        full_support_queue_.add(x);
    }
}

// With two free variables left, its remaining costs join the binary table of that pair.
void Propagator::reduce_to_binary(Nary& nary) {
    const Function& function = *nary.function;
    use_up(nary);
    if (!function.sparse) {
        const int gone = !is_free(nary.variables[0]) ? 0 : !is_free(nary.variables[1]) ? 1 : 2;
        const int i = gone == 0 ? 1 : 0, j = gone == 2 ? 1 : 2;
        const int value = variables_[nary.variables[gone]].values[0];
        const Cost* const cells = nary.cells + value * nary.strides[gone];
        return add_binary(nary.variables[i], nary.variables[j], nary.weight, [&](int a, int b) {
            return cells[a * nary.strides[i] + b * nary.strides[j]] - nary.projected[gone][value] -
                   nary.projected[i][a] - nary.projected[j][b];
        });
    }
    std::vector<int> left;
    for (int position = 0; position < function.arity(); ++position)
        if (is_free(function.scope[position])) left.push_back(position);
    const int x = function.scope[left[0]], y = function.scope[left[1]], columns = network_.sizes[y];
    std::vector<Cost> cells(size_t(network_.sizes[x]) * columns, function.otherwise);
    for (int index = 0; index < nary.live; ++index) {
        const int* const row = function.row(nary.rows[index]);
        cells[row[left[0]] * columns + row[left[1]]] = function.costs[nary.rows[index]];
    }
    add_binary(x, y, nary.weight, [&](int a, int b) { return cells[a * columns + b]; });
}

void Propagator::use_up(Nary& nary) {
    set(nary.free, 0);
    for (int x : nary.function->scope) {
        if (!is_free(x)) continue;
        set(variables_[x].nary_degree, variables_[x].nary_degree - 1);
        set(variables_[x].nary_weight, variables_[x].nary_weight - nary.weight);
        elimination_queue_.add(x);
    }
}

// Eliminated variables take their best values in reverse order, so that their neighbours have one.
Values Propagator::solution() const {
    OCSP_ASSERT(free_count_ == 0);
    Values values;
    for (const Variable& variable : variables_) values.push_back(variable.values[0]);
    for (auto step = eliminated_.rbegin(); step != eliminated_.rend(); ++step) {
        std::pair<Cost, int> best{INT64_MAX, 0};
        for (int a : domain(step->first)) {
            Cost cost = unary(step->first, a);
            for (const Arc& arc : step->second) cost += arc.cost(a, values[arc.other]);
            best = std::min(best, {cost, a});
        }
        values[step->first] = best.second;
    }
    return values;
}

}  // namespace ocsp
