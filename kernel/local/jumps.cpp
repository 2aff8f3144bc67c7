#include "local/jumps.hpp"

namespace ocsp::local {

// As far as a glance tells.
bool Jumps::can_move(int index, bool is_upward) const {
    const Node& node = graph_.nodes[index];
    if (is_upward ? state_.value(index) >= node.high : state_.value(index) <= node.low)
        return false;
    if (node.kind == Kind::equals) index = node.children[0].node;
    return index >= graph_.count() || !frozen_.contains(index);
}

// Probing is fair, and the scan after it finds what is rare.
template <class Suits>
const Edge* Jumps::some_child(const Node& node, Suits suits) {
    constexpr size_t PROBES = 4;
    const size_t count = node.children.size();
    for (size_t tries = 0, place = 0; count && tries < PROBES + count; ++tries) {
        place = tries < PROBES ? random_.below(count) : place + 1 < count ? place + 1 : 0;
        state_.work += 6;
        if (suits(node.children[place])) return &node.children[place];
    }
    return nullptr;
}

// A child of a node on tasks, and a change to it that lowers the load where that is high.
std::optional<std::pair<int, int64_t>> Jumps::relieving(int index) {
    const Node& node = graph_.nodes[index];
    const auto child = [&](size_t place) { return node.children[place].node; };
    const bool has_capacity = node.kind == Kind::overload;
    const int64_t limit = has_capacity              ? state_.value(node.children.back().node)
                          : node.kind == Kind::peak ? state_.value(index) - 1
                                                    : 1;
    const auto high = state_.profile(index).some_step_above(limit, random_);
    std::optional<std::pair<int, int64_t>> chosen;
    size_t options = 0;
    const auto consider = [&](int child, int64_t change) {
        if (can_move(child, change > 0) && !random_.below(++options)) chosen = {child, change};
    };
    if (has_capacity) consider(node.children.back().node, (high ? high->load : 0) - limit);
    for (size_t task = 0; high && task + 2 < node.children.size(); task += 3) {
        const int64_t start = state_.value(child(task)),
                      end = start + state_.value(child(task + 1));
        if (start > high->from || end < high->to || !state_.value(child(task + 2))) continue;
        consider(child(task), high->to - start), consider(child(task), high->from - end);
        consider(child(task + 1), high->from - end), consider(child(task + 2), limit - high->load);
    }
    state_.work += 3 * int64_t(node.children.size());
    return chosen;
}

// About how far one operand must go for the result to change by so much.
int64_t Jumps::operand_step(const Node& node, bool is_second, int64_t change) {
    const auto other = double(state_.value(node.children[!is_second].node));
    const auto own = double(state_.value(node.children[is_second].node));
    double slope = 0;
    if (node.kind == Kind::product)
        slope = other * (node.children[0].node == node.children[1].node ? 2 : 1);
    else if (node.kind == Kind::quotient)
        slope = is_second ? -other / (own * own) : 1 / other;
    else if (!is_second)
        slope = 1;
    if (!slope) return random_.sign();
    const double step = std::min(std::abs(double(change) / slope), Graph::LARGEST_MAGNITUDE);
    return ((change > 0) == (slope > 0) ? 1 : -1) * int64_t(std::ceil(step));
}

std::optional<Jump> Jumps::toward(int index, int64_t need) {
    for (;; state_.work += 25) {
        const Node& node = graph_.nodes[index];
        const int64_t value = state_.value(index), sum = state_.sum(index);
        const int64_t target = std::clamp(value + need, node.low, node.high);
        const Edge* edge = nullptr;
        switch (node.kind) {
            case Kind::variable:
                if (target == value || frozen_.contains(index)) return {};
                return Jump{index, target};
            case Kind::equals:
                return Jump{node.children[0].node, target ? node.constant : Jump::ANY};
            case Kind::peak:
            case Kind::overlap:
            case Kind::overload:
                if (const auto relief = relieving(index); relief && need < 0) {
                    std::tie(index, need) = *relief;
                    continue;
                }
                return {};
            case Kind::stranded:
            case Kind::lookup:
            case Kind::distance:
                edge = some_child(node, [&](Edge child) { return !frozen_.contains(child.node); });
                if (!edge) return {};
                return Jump{edge->node, Jump::ANY};
            case Kind::maximum:
            case Kind::minimum: {
                // Any child can take an extreme further, but only those that set it can ease it.
                const bool is_eased = (node.kind == Kind::maximum) == (need < 0);
                edge = some_child(node, [&](Edge child) {
                    return (!is_eased || state_.value(child.node) == value) &&
                           can_move(child.node, need > 0);
                });
                if (!edge) return {};
                index = edge->node, need = target - state_.value(index);
                continue;
            }
            case Kind::product:
            case Kind::quotient:
            case Kind::remainder: {
                const size_t place = random_.below(2);
                const Edge own = node.children[place], other = node.children[1 - place];
                const bool is_stuck = graph_.nodes[own.node].low == graph_.nodes[own.node].high;
                index = is_stuck ? other.node : own.node;
                need = operand_step(node, bool(place) != is_stuck, target - value);
                continue;
            }
            case Kind::sum:
            case Kind::excess:
            case Kind::positive: need = target - sum; break;
            case Kind::nonzero: need = target ? random_.sign() : -sum; break;
        }
        if (!need) return {};
        edge = some_child(node, [&](Edge child) {
            return can_move(child.node, (need > 0) == (child.factor > 0));
        });
        if (!edge) return {};
        const int64_t steps = (std::abs(need) - 1) / std::abs(edge->factor) + 1;
        index = edge->node, need = (need > 0) == (edge->factor > 0) ? steps : -steps;
    }
}

}  // namespace ocsp::local
