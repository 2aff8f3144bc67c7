#include "intervals/splitting.hpp"

#include "core/bits.hpp"

namespace ocsp::intervals {

namespace {

constexpr double FIRST_RATE = 0.5, LEAST_RATE = 0.01;
constexpr double MEMORY = 16;  // the splits over which a failure rate fades

}  // namespace

Splitting::Splitting(const Graph& graph, Leaning leaning, bool settles_convex_part)
    : graph_(graph),
      leaning_(leaning),
      settles_convex_part_(settles_convex_part),
      values_(graph.limits),
      is_wrong_(graph.size()),
      failure_rates_(graph.size(), FIRST_RATE) {}

Cost Splitting::evaluate(Monitor& monitor) {
    int64_t work = 0;
    bool is_solution = true;
    for (int node = graph_.variables; node < graph_.size(); ++node) {
        const Interval limits = graph_.limits[node], extent = graph_.extent(node, values_, work);
        values_[node] = point(std::clamp(extent.low, limits.low, limits.high));
        is_wrong_[node] = !(values_[node] == extent);
        is_solution &= !is_wrong_[node];
    }
    monitor.spend(work);
    return is_solution ? value(graph_.objective) : TOP;
}

// Suspicion starts at the nodes that leave their intervals and at the cost functions that exceed
// their least, and goes down to what can be split.
int Splitting::choose_node(const Box& box) {
    is_suspect_.assign(graph_.size(), false);
    for (int sum : {graph_.objective, graph_.convex_part}) {
        if (sum == graph_.convex_part && settles_convex_part_) continue;
        for (const auto& [node, factor, shift] : graph_.nodes[sum].operands)
            is_suspect_[node] = value(node) != (factor > 0 ? box[node].low : box[node].high);
    }
    // Variables under no suspicion come last, so that the search is complete whatever the guess.
    std::pair<bool, double> best{false, 0};
    int chosen = -1;
    for (int node = graph_.convex_part; node--;) {
        const Interval own = box[node];
        const bool is_outside = is_wrong_[node] || !own.has(value(node));
        if (!is_outside && own.is_point()) continue;
        const bool is_suspect = is_outside || is_suspect_[node];
        const bool is_variable = node < graph_.variables;
        const bool is_relation = graph_.nodes[node].kind == Operator::NOT_POSITIVE;
        if (is_variable ||
            (is_suspect && !is_outside && (is_relation || graph_.is_difference(node)))) {
            double size = 1 + highest_bit(uint64_t(own.high - own.low));  // in halvings
            if (!is_variable) size += is_relation ? leaning_.to_relations : leaning_.to_differences;
            const std::pair merit{is_suspect, (LEAST_RATE + failure_rates_[node]) * size};
            if (merit >= best) best = merit, chosen = node;
        } else if (is_suspect) {
            for (const Operand& operand : graph_.nodes[node].operands)
                is_suspect_[operand.node] = true;
        }
    }
    return chosen;
}

std::optional<Splitting::Split> Splitting::choose(Box& box, Monitor& monitor) {
    monitor.spend(8 * int64_t(graph_.size()));
    const int node = choose_node(box);
    if (node < 0) return {};
    const auto [low, high] = box[node];
    const Number middle = low + (high - low) / 2;
    Split split{node, {low, middle}, {middle + 1, high}};
    // The half with the lower bound goes first. Of equals, that is the one with the guess; but a
    // relation is split because the guess was wrong about it.
    const bool is_relation = graph_.nodes[node].kind == Operator::NOT_POSITIVE;
    if (split.first.has(value(node)) == is_relation) std::swap(split.first, split.second);
    if (box.bound_within(node, split.second, monitor) <
        box.bound_within(node, split.first, monitor))
        std::swap(split.first, split.second);
    return split;
}

void Splitting::note(int node, bool has_failed) {
    failure_rates_[node] += (has_failed - failure_rates_[node]) / MEMORY;
}

}  // namespace ocsp::intervals
