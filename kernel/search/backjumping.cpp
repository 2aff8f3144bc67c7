#include "search/backjumping.hpp"

namespace ocsp {

Backjumping::Backjumping(const Network& network, const Techniques& techniques, double capacity)
    : network_(network),
      jumps_(techniques.uses(Technique::backjumping)),
      keeps_arcs_consistent_(techniques.uses(Technique::arc_consistency)),
      capacity_(capacity),
      variables_(network.count()),
      values_(network.count()),
      bound_(network.constant),
      sets_(network.count()),
      conflict_(sets_.copy(ConflictSets::EMPTY)) {
    network.assert_valid();
    for (int x = 0; x < network.count(); ++x) {
        Variable& variable = variables_[x];
        variable.size = network.sizes[x];
        variable.totals.resize(variable.size), variable.lists.resize(variable.size);
        for (int a = 0; a < variable.size; ++a)
            charge(x, a, network.unary[x][a], ConflictSets::EMPTY);
        shrunk_.push_back(x);
    }
    for (const Function& function : network.functions) {
        for (int side = 0; side < function.arity(); ++side) {
            const int x = function.scope[side], size = network.sizes[x];
            ++variables_[x].degree;
            if (function.arity() > 2) {
                variables_[x].wider.push_back(int(free_counts_.size()));
                continue;
            }
            const int row = network.sizes[function.scope[1]];
            variables_[x].arcs.push_back(int(arcs_.size()));
            arcs_.push_back({function.scope[1 - side], function.costs.data(), side ? 1 : row,
                             side ? row : 1, std::vector<Cost>(size), std::vector<int>(size)});
        }
        free_counts_.push_back(function.arity());
    }
}

// What is left of the cost where the arc's own variable is a and the other b.
Cost Backjumping::cell(int index, int a, int b) const {
    const Arc& arc = arcs_[index];
    const Cost cost = arc.cells[a * arc.own_stride + b * arc.other_stride];
    return cost == TOP ? TOP : cost - arc.projected[a] - arcs_[index ^ 1].projected[b];
}

// Raises the unary cost of a value that has not been removed.
void Backjumping::charge(int x, int a, Cost cost, int cause) {
    OCSP_ASSERT(cost >= 0 && variables_[x].totals[a] < TOP);
    if (!cost) return;
    Variable& variable = variables_[x];
    set(variable.totals[a], std::min(variable.totals[a] + cost, NEARLY_TOP));
    if (jumps_) entries_.emplace_back(&variable.lists[a])->push(variable.totals[a], cause);
    if (!std::exchange(variable.is_queued, true)) charged_.push_back(x);
    work_ += 8;
}

void Backjumping::assign(int x, int a) {
    OCSP_ASSERT(is_free(x) && variables_[x].totals[a] == variables_[x].paid);
    const int depth = int(levels_.size());
    levels_.push_back({x, a, trail_.size(), entries_.size(), sets_.size(), conflict_});
    conflict_ = sets_.copy(conflict_);
    const int cause = sets_.copy(ConflictSets::EMPTY);
    sets_.flip(cause, depth);
    if (sets_.bytes() > capacity_) throw std::overflow_error("its conflict sets are too large");
    ++nodes_;
    values_[x] = a;
    set(variables_[x].depth, depth);
    for (int arc : variables_[x].arcs) {
        const int y = arcs_[arc].other;
        if (!is_free(y)) continue;
        set(variables_[y].degree, variables_[y].degree - 1);
        for (int b = 0; b < network_.sizes[y]; ++b)
            if (variables_[y].totals[b] < TOP) charge(y, b, cell(arc, a, b), cause);
        work_ += 5 + 2 * network_.sizes[y];
    }
    for (int index : variables_[x].wider) {
        set(free_counts_[index], free_counts_[index] - 1);
        if (free_counts_[index] == 1) check_forward(network_.functions[index]);
        work_ += 4;
    }
}

// A function of three variables or more waits until only one of them is free.
void Backjumping::check_forward(const Function& function) {
    const int cause = sets_.copy(ConflictSets::EMPTY);
    int y = -1;
    for (int x : function.scope) {
        if (is_free(x))
            y = x;
        else
            sets_.flip(cause, int(variables_[x].depth));
    }
    set(variables_[y].degree, variables_[y].degree - 1);
    for (int& b = values_[y] = 0; b < network_.sizes[y]; ++b)
        if (variables_[y].totals[b] < TOP) charge(y, b, network_.cost(function, values_), cause);
    const size_t rows = function.sparse ? function.costs.size() : 0;
    work_ += int64_t(network_.sizes[y] * (2 * function.scope.size() + 2 * rows));
}

// False if the bound has met the ceiling.
bool Backjumping::propagate(Monitor& monitor) {
    for (;;) {
        monitor.spend(std::exchange(work_, 0));
        const Cost ceiling = monitor.ceiling();
        for (int x : charged_) {
            variables_[x].is_queued = false;
            if (bound_ < ceiling) project_unary(x, ceiling - bound_);
        }
        charged_.clear();
        if (bound_ >= ceiling) return shrunk_.clear(), false;
        for (int x = 0; x < network_.count(); ++x)
            if (is_free(x)) prune(x, ceiling - bound_);
        work_ += network_.count();
        if (keeps_arcs_consistent_)
            for (int y : shrunk_)
                for (int arc : variables_[y].arcs)
                    if (is_free(arcs_[arc].other)) find_supports(arc ^ 1, monitor);
        shrunk_.clear();
        if (charged_.empty()) return true;
    }
}

// NC*: the variable pays its least cost, and the first so many units of all its lists join the
// conflict set. Removed values count too, since undoing their conflicts would bring them back.
void Backjumping::project_unary(int x, Cost room) {
    Variable& variable = variables_[x];
    const Cost least = *std::min_element(variable.totals.begin(), variable.totals.end());
    const Cost amount = std::min(least - variable.paid, room);  // to pay more would blame more
    work_ += 4 + network_.sizes[x];
    if (!amount) return;
    if (jumps_)
        for (const ConflictList& list : variable.lists)
            work_ += list.blame(variable.paid, variable.paid + amount, sets_, conflict_);
    set(variable.paid, variable.paid + amount);
    set(bound_, bound_ + amount);
}

// Removes the values that would take the bound to the ceiling.
void Backjumping::prune(int x, Cost room) {
    Variable& variable = variables_[x];
    const Cost size = variable.size, fatal = variable.paid + room;
    const bool needs_cause = jumps_ && keeps_arcs_consistent_;
    for (int a = 0; a < network_.sizes[x]; ++a) {
        if (variable.totals[a] < fatal || variable.totals[a] == TOP) continue;
        if (needs_cause && variable.size == size) {
            set(variable.removals, sets_.copy(int(variable.removals)));
            sets_.join(int(variable.removals), conflict_);
        }
        if (needs_cause)
            work_ += variable.lists[a].blame(variable.paid, fatal, sets_, int(variable.removals));
        set(variable.totals[a], TOP);
        set(variable.size, variable.size - 1);
        work_ += 6;
    }
    work_ += 2 + network_.sizes[x];
    if (variable.size < size) shrunk_.push_back(x);
}

// AC*: each value takes over the least that it costs with any value left to the other variable.
void Backjumping::find_supports(int index, Monitor& monitor) {
    Arc& arc = arcs_[index];
    const int x = arcs_[index ^ 1].other;
    const Variable& other = variables_[arc.other];
    for (int a = 0; a < network_.sizes[x]; ++a) {
        int& support = arc.supports[a];
        if (variables_[x].totals[a] >= NEARLY_TOP) continue;
        if (other.totals[support] < TOP && !cell(index, a, support)) continue;
        Cost least = TOP;
        for (int b = 0; b < network_.sizes[arc.other] && least; ++b)
            if (other.totals[b] < TOP && cell(index, a, b) < least)
                least = cell(index, a, support = b);
        work_ += 5 + 2 * network_.sizes[arc.other];
        if (!least) continue;
        if (least < TOP) set(arc.projected[a], arc.projected[a] + least);
        charge(x, a, least, int(other.removals));
        monitor.count(Technique::arc_consistency);
    }
    monitor.spend(5 + 3 * network_.sizes[x] + std::exchange(work_, 0));
}

// The one whose values are being tried, or else the smallest domain for its degree. -1 at a leaf.
int Backjumping::choose_variable() const {
    if (retried_ >= 0) return retried_;
    int best = -1;
    for (int x = 0; x < network_.count(); ++x) {
        if (!is_free(x)) continue;
        if (best < 0 || variables_[x].size * variables_[best].degree <
                            variables_[best].size * variables_[x].degree)
            best = x;
    }
    return best;
}

// Takes back the latest assignment of the conflict set, and all after it. False if there is none.
bool Backjumping::jump_back(Monitor& monitor) {
    const int depth = jumps_ ? sets_.latest(conflict_) : int(levels_.size()) - 1;
    OCSP_ASSERT(depth < int(levels_.size()));
    monitor.count(Technique::backjumping, int(levels_.size()) - 1 - depth);
    if (depth < 0) return false;
    const Level level = levels_[depth];
    levels_.resize(depth);
    for (; trail_.size() > level.trail; trail_.pop_back())
        *trail_.back().first = trail_.back().second;
    for (; entries_.size() > level.entries; entries_.pop_back()) entries_.back()->pop();
    const int cause = sets_.truncate_keeping(level.sets, conflict_);
    if (jumps_) sets_.flip(cause, depth);
    conflict_ = level.conflict;
    charge(retried_ = level.variable, level.value, TOP, cause);
    return true;
}

void Backjumping::advance(Monitor& monitor, int64_t work) {
    for (const int64_t until = monitor.work() + work; !is_over_ && monitor.work() < until;) {
        work_ += 30 + 2 * network_.count();
        if (!propagate(monitor)) {
            is_over_ = !jump_back(monitor);
            continue;
        }
        if (levels_.empty()) monitor.raise_floor(bound_);
        if (const int x = choose_variable(); x >= 0) {
            const std::vector<Cost>& totals = variables_[x].totals;
            retried_ = -1;
            assign(x, int(std::min_element(totals.begin(), totals.end()) - totals.begin()));
        } else {
            OCSP_ASSERT(network_.cost(values_) == bound_);
            monitor.offer(bound_, values_);
        }
    }
    if (is_over_) monitor.raise_floor(TOP);
}

std::pair<Cost, std::vector<int>> Backjumping::explain(const Values& values, Monitor& monitor) {
    for (size_t x = 0; propagate(monitor) && x < values.size(); ++x) assign(int(x), values[x]);
    std::vector<int> conflict;
    for (int depth = 0; depth < int(levels_.size()); ++depth)
        if (sets_.has(conflict_, depth)) conflict.push_back(levels_[depth].variable);
    return {bound_, conflict};
}

}  // namespace ocsp
