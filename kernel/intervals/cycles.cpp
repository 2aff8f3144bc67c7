#include "intervals/cycles.hpp"

namespace ocsp::intervals {

namespace {

constexpr int NO_ARC = -1;

}  // namespace

Cycles::Cycles(const Graph& graph)
    : graph_(graph), values_(graph.variables + 1), causes_(values_.size()) {
    double longest = 1, weights = 1;
    for (int node = 0; node < graph.size(); ++node) {
        const bool is_variable = node < graph.variables;
        if (!is_variable && !graph.is_difference(node)) continue;
        const int later = is_variable ? node : graph.nodes[node].operands[0].node;
        const int earlier = is_variable ? graph.variables : graph.nodes[node].operands[1].node;
        limited_.push_back(node);
        add(earlier, later, 0, TOP), add(later, earlier, 0, TOP);
        longest = std::max(longest, double(graph.limits[node].magnitude()));
    }
    for (const Gap& gap : graph.gaps) {
        OCSP_ASSERT(gap.weight > 0);
        add(gap.earlier, gap.later, gap.most, gap.weight);
        longest = std::max(longest, std::abs(double(gap.most)));
        weights += double(gap.weight);
    }
    const double arcs = double(arcs_.size());
    fits_ = arcs * longest * std::max(weights, arcs) < double(VAST);
    most_flow_ = fits_ ? Cost(weights) : 0;
    without_flow_ = arcs_;
}

void Cycles::add(int from, int to, Number length, Cost capacity) {
    arcs_.push_back({from, to, length, capacity});
    arcs_.push_back({to, from, -length, 0});
}

// Bellman and Ford's method, which raises values from their lower limits until no arc with room is
// stretched. Returns a variable on a cycle of `causes_`, or -1.
int Cycles::find_negative_cycle(const Box& box, Monitor& monitor) {
    const int zero = graph_.variables;
    for (int x = 0; x < zero; ++x) values_[x] = box[x].low, causes_[x] = 4 * x + 2;
    values_[zero] = 0, causes_[zero] = NO_ARC;
    for (;;) {
        monitor.spend(2 * int64_t(arcs_.size()) + 6 * zero);
        bool has_raised = false;
        for (int index = 0; index < int(arcs_.size()); ++index) {
            const Arc& arc = arcs_[index];
            if (!arc.room || values_[arc.to] - arc.length <= values_[arc.from]) continue;
            values_[arc.from] = values_[arc.to] - arc.length, causes_[arc.from] = index;
            has_raised = true;
        }
        if (!has_raised) return -1;
        visits_.assign(values_.size(), -1);
        for (int start = 0; start <= zero; ++start) {
            int x = start;
            for (; visits_[x] < 0 && causes_[x] != NO_ARC; x = arcs_[causes_[x]].to)
                visits_[x] = start;
            if (visits_[x] == start) return x;
        }
    }
}

Cost Cycles::cost_of_values() const {
    Cost cost = graph_.gaps_constant;
    for (const auto& [earlier, later, most, weight] : graph_.gaps)
        cost += weight * std::max<Number>(values_[later] - values_[earlier] - most, 0);
    return cost;
}

// The flow stays from one call to the next. Only lengths change, so it is still a circulation.
bool Cycles::tighten(Box& box, Monitor& monitor) {
    for (int x = 0; x < graph_.variables; ++x) values_[x] = box[x].low;
    if (!fits_) return true;
    for (size_t place = 0; place < limited_.size(); ++place) {
        const auto [low, high] = box[limited_[place]];
        Arc* const arcs = &arcs_[4 * place];
        arcs[0].length = high, arcs[1].length = -high, arcs[2].length = -low, arcs[3].length = low;
    }
    int start = 0;
    for (size_t round = 0; round < arcs_.size(); ++round) {
        start = find_negative_cycle(box, monitor);
        if (start < 0) break;
        const auto each_arc = [&](auto visit) {
            int x = start;
            do visit(causes_[x]);
            while ((x = arcs_[causes_[x]].to) != start);
        };
        Cost amount = TOP, highest = 0;
        each_arc([&](int arc) { amount = std::min(amount, arcs_[arc].room); });
        monitor.count(Technique::negative_cycles);
        if (amount >= NEARLY_TOP) return false;  // hard limits alone
        each_arc([&](int arc) {
            arcs_[arc].room -= amount, arcs_[arc ^ 1].room += amount;
            highest = std::max(highest, arcs_[arc | 1].room);
        });
        if (highest > most_flow_) {  // some goes round hard arcs for nothing, and might overflow
            arcs_ = without_flow_;
            return true;
        }
    }
    Cost bound = graph_.gaps_constant;
    for (size_t index = 0; index < arcs_.size(); index += 2)
        bound -= arcs_[index].length * arcs_[index + 1].room;
    OCSP_ASSERT(start >= 0 || bound == cost_of_values());
    monitor.spend(2 * int64_t(arcs_.size()));
    return box.narrow(graph_.convex_part, at_least(bound));
}

}  // namespace ocsp::intervals
