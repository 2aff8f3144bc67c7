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
