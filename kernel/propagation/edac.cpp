// Enforcing EDAC (de Givry, Heras, Zytnicki and Larrosa, 2005).
//
// A value's *simple support* in a table is a tuple that costs nothing there. A *full support* also
// has no unary costs on its other variables. Every value has simple supports; it has full ones
// toward higher variables; and each variable has a free value with full supports all around.
#include "propagation/propagator.hpp"

namespace ocsp {

constexpr int64_t WORK_PER_STEP = 3;

bool Propagator::propagate(Cost ceiling, Monitor& monitor) {
    ceiling_ = ceiling;
    // With fine-grained costs the bound can creep up for very long. Stopping early is sound.
    int64_t patience = 1000 + 100 * int64_t(free_count_);
    while (bound_ < ceiling_) {
        if (work_ > 100'000) monitor.spend(WORK_PER_STEP * std::exchange(work_, 0));
        if (!single_.empty()) {
            assign(single_.pop_highest());
        } else if (!shrunk_.empty()) {
            restore_simple_supports(shrunk_.pop_highest());
        } else if (!raised_.empty()) {
            restore_full_supports(raised_.pop_highest());
        } else if (ceiling_ - bound_ < pruned_at_) {
            set(pruned_at_, ceiling_ - bound_);
            work_ += free_count_;
            for (int x : free_variables())
                if (variables_[x].worst >= pruned_at_) settle(x);
        } else if (!changed_.empty()) {
            doubt_neighbours(changed_.pop_highest());
        } else if (!doubtful_.empty() && --patience > 0) {
            restore_existential_support(doubtful_.pop_highest());
        } else {
            break;
        }
    }
    monitor.spend(WORK_PER_STEP * (std::exchange(work_, 0) + 50));
    for (int x : culprits_)
        if (x >= 0 && bound_ >= ceiling_) variables_[x].blame += variables_[x].blame_step;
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
    if (full) {  // lend the table as much of the other's unary costs as the gains need
        for (int b : other.domain()) {
            if (!other.cost(b)) continue;
            Cost loan = 0;
            for (const auto& [a, gain] : gains_) loan = std::max(loan, gain - arc.cost(a, b));
            if (loan) move(arc.theirs[b], other.unary[b], -loan);
        }
        work_ += other.size * (2 + gains_.size());
    }
    for (const auto& [a, gain] : gains_) move(arc.own[a], variable.unary[a], gain);
    settle(x);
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

// The same for a ternary table. The bits of `providers` are the slots whose unary costs count.
Cost Propagator::least(Wide& wide, int slot, int a, unsigned providers) {
    const int i = (slot + 1) % 3, j = (slot + 2) % 3;
    const Variable &y = variables_[wide.variables[i]], &z = variables_[wide.variables[j]];
    const Cost* const plane = wide.cells + a * wide.strides[slot];
    const auto part = [&](int side, const Variable& variable, int value) {
        return (providers >> side & 1 ? variable.cost(value) : 0) - wide.moved[side][value];
    };
    const auto cell = [&](int b, int c) {
        return plane[b * wide.strides[i] + c * wide.strides[j]];
    };
    const Cost zero = wide.moved[slot][a];
    auto& [known_b, known_c] = wide.supports[slot][a];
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

void Propagator::revise(Wide& wide, int slot, unsigned providers) {
    const int x = wide.variables[slot];
    gains_.clear();
    for (int a : domain(x))
        if (const Cost gain = least(wide, slot, a, providers)) gains_.emplace_back(a, gain);
    if (gains_.empty()) return;
    suspect(x, wide.variables[(slot + 1) % 3]);
    drop_hopeless(x);
    for (int i = 0; i < 3; ++i) {
        if (i == slot || !(providers >> i & 1)) continue;
        providers ^= 1u << i;  // a lender that is still to come is counted on in full
        const int j = 3 - slot - i;
        Variable &y = variables_[wide.variables[i]], &z = variables_[wide.variables[j]];
        for (int b : y.domain()) {
            if (!y.cost(b)) continue;
            Cost loan = 0;
            for (const auto& [a, gain] : gains_)
                for (int c : z.domain()) {
                    const Cost cell = wide.cells[a * wide.strides[slot] + b * wide.strides[i] +
                                                 c * wide.strides[j]];
                    const Cost moved = wide.moved[slot][a] + wide.moved[i][b] + wide.moved[j][c];
                    loan = std::max(loan,
                                    gain - (cell - moved) - (providers >> j & 1 ? z.cost(c) : 0));
                }
            work_ += 2 * z.size * gains_.size();
            if (loan) move(wide.moved[i][b], y.unary[b], -loan);
        }
    }
    for (const auto& [a, gain] : gains_) move(wide.moved[slot][a], variables_[x].unary[a], gain);
    settle(x);
}

// After y has lost values. Lower variables are left to `restore_full_supports`.
void Propagator::restore_simple_supports(int y) {
    if (!is_free(y)) return;
    for (const Arc& outward : variables_[y].arcs)
        if (outward.other > y && bound_ < ceiling_) revise<false>(outward.other, reverse(outward));
    for (Wide* wide : variables_[y].wides)
        for (int slot : {1, 2})
            if (wide->is_ternary() && wide->variables[slot] != y && bound_ < ceiling_)
                revise(*wide, slot, 0);
}

// After y has lost values or its costs have risen.
void Propagator::restore_full_supports(int y) {
    if (!is_free(y)) return;
    for (const Arc& outward : variables_[y].arcs)
        if (outward.other < y && bound_ < ceiling_) revise<true>(outward.other, reverse(outward));
    for (Wide* wide : variables_[y].wides)
        if (wide->is_ternary() && wide->variables[0] != y && bound_ < ceiling_)
            revise(*wide, 0, 0b110);
    work_ += variables_[y].arcs.size() + variables_[y].wides.size();
}

void Propagator::doubt_neighbours(int y) {
    if (!is_free(y)) return;
    touched_.add(y);
    doubtful_.add(y);
    for (const Arc& arc : variables_[y].arcs)
        if (arc.other > y) doubtful_.add(arc.other);
    for (const Wide* wide : variables_[y].wides)
        if (wide->is_ternary())
            doubtful_.add(wide->variables[1]), doubtful_.add(wide->variables[2]);
    work_ += variables_[y].arcs.size() + variables_[y].wides.size();
}

void Propagator::restore_existential_support(int x) {
    if (!is_free(x)) return;
    Variable& variable = variables_[x];
    // Each neighbour lends to one function only, or their loans would undo each other for ever.
    lenders_.clear();
    if (!variable.wides.empty()) {
        ++stamp_;
        for (const Arc& arc : variable.arcs) marks_[arc.other] = stamp_;
        for (Wide* wide : variable.wides) {
            if (!wide->is_ternary()) continue;
            Lender& lender = lenders_.emplace_back(Lender{wide, 0, 0});
            for (int slot = 0; slot < 3; ++slot) {
                if (wide->variables[slot] == x)
                    lender.slot = slot;
                else if (std::exchange(marks_[wide->variables[slot]], stamp_) != stamp_)
                    lender.providers |= 1u << slot;
            }
        }
    }
    const auto is_supported = [&](int a) {
        if (variable.cost(a)) return false;
        work_ += 2 * variable.arcs.size();
        for (const Arc& arc : variable.arcs)
            if (arc.other < x && least<true>(arc, a)) return false;
        for (const auto& [wide, slot, providers] : lenders_)
            if (least(*wide, slot, a, providers)) return false;
        return true;
    };
    if (is_supported(variable.support)) return;
    for (int a : variable.domain())
        if (a != variable.support && is_supported(a)) return set(variable.support, a);
    for (const Arc& arc : variable.arcs)
        if (arc.other < x && bound_ < ceiling_) revise<true>(x, arc);
    for (const auto& [wide, slot, providers] : lenders_)
        if (bound_ < ceiling_) revise(*wide, slot, providers);
}

}  // namespace ocsp
