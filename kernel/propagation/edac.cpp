// Enforcing EDAC (de Givry, Heras, Zytnicki and Larrosa, 2005).
//
// A value's *simple support* in a table is a tuple that costs nothing there. A *full support* also
// has no unary costs on its other variables. After propagation, the free variables are
//
//   - node consistent: each has a value that costs nothing, and none that reaches the ceiling;
//   - arc consistent: every value has a simple support in each binary table;
//   - directionally so: it has a full one in each binary or ternary table of which its variable is
//     the lowest;
//   - existentially so, unless patience ran out: each has a value that costs nothing and has a full
//     support in all its binary tables.
//
// Simple and existential supports in ternary tables are sought as well, but an extension can spoil
// them unnoticed. That weakens the bound and never falsifies it.
#include "propagation/propagator.hpp"

namespace ocsp {

// `work_` counts steps of the inner loops, and is handed to the monitor in batches.
constexpr int64_t WORK_PER_STEP = 3, STEPS_PER_BATCH = 100'000, STEPS_PER_CALL = 50;
// With fine-grained costs the bound can creep up for very long, so one propagation looks for only
// so many existential supports. Stopping early is sound.
constexpr int64_t BASE_PATIENCE = 1000, PATIENCE_PER_VARIABLE = 100;

bool Propagator::propagate(Cost ceiling, Monitor& monitor) {
    ceiling_ = ceiling;
    int64_t patience = BASE_PATIENCE + PATIENCE_PER_VARIABLE * int64_t(free_count_);
    while (bound_ < ceiling_) {
        if (work_ > STEPS_PER_BATCH) monitor.spend(WORK_PER_STEP * std::exchange(work_, 0));
        if (!assignment_queue_.empty()) {
            assign(assignment_queue_.pop_highest());
        } else if (!simple_support_queue_.empty()) {
            restore_simple_supports(simple_support_queue_.pop_highest());
        } else if (!full_support_queue_.empty()) {
            restore_full_supports(full_support_queue_.pop_highest());
        } else if (ceiling_ - bound_ < pruned_at_) {
            set(pruned_at_, ceiling_ - bound_);
            work_ += free_count_;
            for (int x : free_variables())
                if (variables_[x].worst >= pruned_at_) restore_node_consistency(x);
        } else if (!neighbour_queue_.empty()) {
            queue_neighbours(neighbour_queue_.pop_highest());
        } else if (!existential_queue_.empty() && --patience > 0) {
            restore_existential_support(existential_queue_.pop_highest());
        } else {
            break;
        }
    }
    monitor.spend(WORK_PER_STEP * (std::exchange(work_, 0) + STEPS_PER_CALL));
    for (int x : culprits_)
        if (x >= 0 && bound_ >= ceiling_) variables_[x].blame += variables_[x].blame_step;
    if (ASSERTIONS && bound_ < ceiling_) {
        ++propagations_;
        if (patience <= 0) set(is_existential_, false);
        if (is_audit_due()) assert_edac();
    }
    return bound_ < ceiling_;
}

// The least that a value costs in a binary table, with the other variable's unary costs if `full`.
template <bool full>
inline Cost Propagator::least(const Arc& arc, int a) {
    const Variable& other = variables_[arc.other];
    const Cost* const row = arc.cells + a * arc.own_stride;
    const Cost* const unary = other.unary.data();
    const Cost zero = arc.own[a] + (full ? other.shift : 0);
    const auto cost = [&](int b) {
        return row[b * arc.other_stride] - arc.theirs[b] + (full ? unary[b] : 0);
    };
    int support = arc.supports[a];
    if (cost(support) == zero && (full || unary[support] < TOP)) return 0;
    Cost best = INT64_MAX;
    for (int b : other.domain()) {
        const Cost its_cost = cost(b);
        support = its_cost < best ? b : support;
        best = std::min(best, its_cost);
    }
    work_ += 4 + other.size;
    arc.supports[a] = support;
    return best - zero;
}

// Gives every value of x a simple or a full support in one table, by projecting its least cost
// there. The other variable's values keep their simple supports.
template <bool full>
void Propagator::revise(int x, const Arc& arc) {
    Variable &variable = variables_[x], &other = variables_[arc.other];
    gains_.clear();
    for (int a : variable.domain())
        if (const Cost gain = least<full>(arc, a)) gains_.emplace_back(a, gain);
    work_ += 8 + 2 * variable.size;
    if (gains_.empty()) return;
    suspect(x, arc.other);
    drop_hopeless(x);
    if (full) {  // extend just as much of the other's unary costs as the gains need
        for (int b : other.domain()) {
            if (!other.cost(b)) continue;
            Cost extension = 0;
            for (const auto& [a, gain] : gains_)
                extension = std::max(extension, gain - arc.cost(a, b));
            if (extension) project(arc.theirs[b], other.unary[b], -extension);
        }
        work_ += other.size * (2 + gains_.size());
    }
    for (const auto& [a, gain] : gains_) project(arc.own[a], variable.unary[a], gain);
    restore_node_consistency(x);
}

// A value whose gain takes it to the ceiling is removed, so that forbidden costs never move.
void Propagator::drop_hopeless(int x) {
    const auto is_hopeless = [&](const std::pair<int, Cost>& entry) {
        if (bound_ + unary(x, entry.first) + entry.second < ceiling_) return false;
        remove(x, entry.first);
        return true;
    };
    gains_.erase(std::remove_if(gains_.begin(), gains_.end(), is_hopeless), gains_.end());
}

// The least that a value costs in a ternary table, with the unary costs of the `providers`.
Cost Propagator::least(Nary& nary, int slot, int a, unsigned providers) {
    const int i = (slot + 1) % 3, j = (slot + 2) % 3;
    const Variable &y = variables_[nary.variables[i]], &z = variables_[nary.variables[j]];
    const Cost* const plane = nary.cells + a * nary.strides[slot];
    const auto part = [&](int side, const Variable& variable, int value) {
        return (providers >> side & 1 ? variable.cost(value) : 0) - nary.projected[side][value];
    };
    const auto cell = [&](int b, int c) {
        return plane[b * nary.strides[i] + c * nary.strides[j]];
    };
    const Cost zero = nary.projected[slot][a];
    auto& [known_b, known_c] = nary.supports[slot][a];
    work_ += 8;
    if (y.unary[known_b] < TOP && z.unary[known_c] < TOP &&
        cell(known_b, known_c) + part(i, y, known_b) + part(j, z, known_c) == zero)
        return 0;
    Cost best = INT64_MAX;
    for (int b : y.domain()) {
        const Cost outer = part(i, y, b);
        for (int c : z.domain())
            if (const Cost cost = cell(b, c) + outer + part(j, z, c); cost < best)
                best = cost, known_b = b, known_c = c;
        work_ += 2 * z.size;
        if (best == zero) break;
    }
    return best - zero;
}

// Gives every value of one slot a support, which is full with respect to the `providers`.
void Propagator::revise(Nary& nary, int slot, unsigned providers) {
    const int x = nary.variables[slot];
    gains_.clear();
    for (int a : domain(x))
        if (const Cost gain = least(nary, slot, a, providers)) gains_.emplace_back(a, gain);
    if (gains_.empty()) return;
    suspect(x, nary.variables[(slot + 1) % 3]);
    drop_hopeless(x);
    for (int i = 0; i < 3; ++i) {
        if (i == slot || !(providers >> i & 1)) continue;
        providers ^= 1u << i;  // a provider that is still to come is counted on in full
        const int j = 3 - slot - i;
        Variable &y = variables_[nary.variables[i]], &z = variables_[nary.variables[j]];
        for (int b : y.domain()) {
            if (!y.cost(b)) continue;
            Cost extension = 0;
            for (const auto& [a, gain] : gains_)
                for (int c : z.domain()) {
                    const Cost cell = nary.cells[a * nary.strides[slot] + b * nary.strides[i] +
                                                 c * nary.strides[j]];
                    const Cost projected =
                        nary.projected[slot][a] + nary.projected[i][b] + nary.projected[j][c];
                    extension = std::max(extension, gain - (cell - projected) -
                                                        (providers >> j & 1 ? z.cost(c) : 0));
                }
            work_ += 2 * z.size * gains_.size();
            if (extension) project(nary.projected[i][b], y.unary[b], -extension);
        }
    }
    for (const auto& [a, gain] : gains_)
        project(nary.projected[slot][a], variables_[x].unary[a], gain);
    restore_node_consistency(x);
}

// After y has lost values. Lower variables are left to `restore_full_supports`.
void Propagator::restore_simple_supports(int y) {
    if (!is_free(y)) return;
    for (const Arc& outward : variables_[y].arcs)
        if (outward.other > y && bound_ < ceiling_) revise<false>(outward.other, reverse(outward));
    for (Nary* nary : variables_[y].nary_tables)
        for (int slot : {1, 2})
            if (nary->is_ternary() && nary->variables[slot] != y && bound_ < ceiling_)
                revise(*nary, slot, 0);
}

// After y has lost values or its costs have risen.
void Propagator::restore_full_supports(int y) {
    if (!is_free(y)) return;
    for (const Arc& outward : variables_[y].arcs)
        if (outward.other < y && bound_ < ceiling_) revise<true>(outward.other, reverse(outward));
    for (Nary* nary : variables_[y].nary_tables)
        if (nary->is_ternary() && nary->variables[0] != y && bound_ < ceiling_)
            revise(*nary, 0, LATER_SLOTS);
    work_ += variables_[y].arcs.size() + variables_[y].nary_tables.size();
}

// After y has changed. Lower neighbours keep their existential supports through their full ones.
void Propagator::queue_neighbours(int y) {
    if (!is_free(y)) return;
    dead_end_queue_.add(y);
    existential_queue_.add(y);
    for (const Arc& arc : variables_[y].arcs)
        if (arc.other > y) existential_queue_.add(arc.other);
    for (const Nary* nary : variables_[y].nary_tables)
        if (nary->is_ternary())
            existential_queue_.add(nary->variables[1]), existential_queue_.add(nary->variables[2]);
    work_ += variables_[y].arcs.size() + variables_[y].nary_tables.size();
}

// Needs the full supports toward higher variables. If no value will do, projecting from all sides
// makes every value cost something, and so raises the bound.
void Propagator::restore_existential_support(int x) {
    if (!is_free(x)) return;
    Variable& variable = variables_[x];
    // Each neighbour provides for one table only, or extensions could undo each other for ever.
    provisions_.clear();
    if (!variable.nary_tables.empty()) {
        ++stamp_;
        for (const Arc& arc : variable.arcs) marks_[arc.other] = stamp_;
        for (Nary* nary : variable.nary_tables) {
            if (!nary->is_ternary()) continue;
            Provision& provision = provisions_.emplace_back(Provision{nary, 0, 0});
            for (int slot = 0; slot < 3; ++slot) {
                if (nary->variables[slot] == x)
                    provision.slot = slot;
                else if (std::exchange(marks_[nary->variables[slot]], stamp_) != stamp_)
                    provision.providers |= 1u << slot;
            }
        }
    }
    const auto is_supported = [&](int a) {
        if (variable.cost(a)) return false;
        work_ += 2 * variable.arcs.size();
        for (const Arc& arc : variable.arcs)
            if (arc.other < x && least<true>(arc, a)) return false;
        for (const auto& [nary, slot, providers] : provisions_)
            if (least(*nary, slot, a, providers)) return false;
        return true;
    };
    if (is_supported(variable.support)) return;
    for (int a : variable.domain())
        if (a != variable.support && is_supported(a)) return set(variable.support, a);
    for (const Arc& arc : variable.arcs)
        if (arc.other < x && bound_ < ceiling_) revise<true>(x, arc);
    for (const auto& [nary, slot, providers] : provisions_)
        if (bound_ < ceiling_) revise(*nary, slot, providers);
}

}  // namespace ocsp
