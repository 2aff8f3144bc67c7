#include "intervals/graph.hpp"

#include <functional>

namespace ocsp::intervals {

namespace {

void require_fitting(double magnitude) {
    if (magnitude > double(VAST))
        throw std::overflow_error("its numbers are too large for 64 bits");
}

double magnitude_of(const Operand& operand, const std::vector<Interval>& limits) {
    const Number reach = std::max<Number>(limits.at(operand.node).magnitude(), 1);
    return std::abs(double(operand.factor)) * double(reach) + std::abs(double(operand.shift));
}

}  // namespace

Interval Operand::inverse(Interval interval) const {
    const Number low = interval.low - shift, high = interval.high - shift;
    if (factor == 1) return {low, high};
    if (factor == -1) return {-high, -low};
    if (!factor) return interval.has(shift) ? Interval{-TOP, TOP} : NOTHING;
    if (factor > 0) return {ceiling_of(low, factor), floor_of(high, factor)};
    return {ceiling_of(high, factor), floor_of(low, factor)};
}

Graph::Graph(const std::vector<Number>& sizes) : variables(int(sizes.size())) {
    for (Number size : sizes) {
        require_fitting(double(size));
        nodes.push_back({Operator::VARIABLE, {}, {}, {}});
        limits.push_back({0, size - 1});
    }
    add(Operator::SUM, {});
}

int Graph::add(Operator kind, std::vector<Operand> operands, std::shared_ptr<Table> table) {
    double sum = 0, product = 1;
    for (const Operand& operand : operands) {
        const double magnitude = magnitude_of(operand, limits);
        require_fitting(magnitude);
        sum += magnitude, product *= magnitude;
    }
    if (kind == Operator::SUM) require_fitting(sum);
    if (kind == Operator::PRODUCT) require_fitting(product);
    if (kind == Operator::SQUARE) require_fitting(product * product);
    OCSP_ASSERT(kind != Operator::QUOTIENT || !operands[1].of(limits).has(0));
    OCSP_ASSERT((kind == Operator::TABLE) == bool(table));

    const int node = size();
    for (const Operand& operand : operands)
        if (operand.factor) nodes[operand.node].users.push_back(node);
    nodes.push_back({kind, std::move(operands), std::move(table), {}});
    int64_t work = 0;
    Interval own = extent(node, limits, work);
    if (own.is_empty()) is_infeasible = true, own = point(0);
    require_fitting(double(own.magnitude()));
    limits.push_back(own);
    return node;
}

void Graph::require(Operand operand, Interval interval) {
    require_fitting(magnitude_of(operand, limits));
    const Interval left = limits[operand.node] & operand.inverse(interval);
    if (left.is_empty())
        is_infeasible = true;
    else
        limits[operand.node] = left;
}

void Graph::minimize(std::vector<Operand> convex, std::vector<Operand> others,
                     std::vector<Gap> all_gaps, Cost constant) {
    convex_part = add(Operator::SUM, std::move(convex));
    others.push_back({convex_part, 1, 0});
    objective = add(Operator::SUM, std::move(others));
    offset = limits[objective].low;
    nodes[objective].operands.push_back({variables, 0, -offset});
    limits[objective] = {0, limits[objective].high - offset};
    gaps = std::move(all_gaps), gaps_constant = constant;
}

bool Graph::is_difference(int node) const {
    const std::vector<Operand>& terms = nodes[node].operands;
    const auto is = [&](const Operand& term, Number factor) {
        return term.node < variables && term.factor == factor && !term.shift;
    };
    return nodes[node].kind == Operator::SUM && terms.size() == 2 && is(terms[0], 1) &&
           is(terms[1], -1);
}

Interval Graph::extent(int node, const std::vector<Interval>& intervals, int64_t& work) const {
    const std::vector<Operand>& operands = nodes[node].operands;
    const auto operand = [&](size_t place) { return operands[place].of(intervals); };
    work += 8 + 3 * int64_t(operands.size());
    switch (nodes[node].kind) {
        case Operator::VARIABLE: return intervals[node];
        case Operator::SUM: {
            Interval sum = point(0);
            for (const Operand& term : operands) {
                const auto [low, high] = term.of(intervals);
                sum.low += low, sum.high += high;
            }
            return sum;
        }
        case Operator::MAXIMUM: {
            Interval greatest = point(-TOP);
            for (const Operand& part : operands) {
                const auto [low, high] = part.of(intervals);
                greatest = {std::max(greatest.low, low), std::max(greatest.high, high)};
            }
            return greatest;
        }
        case Operator::NOT_POSITIVE: return {operand(0).high <= 0, operand(0).low <= 0};
        case Operator::PRODUCT: return over_corners(operand(0), operand(1), std::multiplies<>());
        case Operator::SQUARE: {
            const Interval base = operand(0);
            const Number least = std::abs(std::clamp<Number>(0, base.low, base.high));
            return {least * least, base.magnitude() * base.magnitude()};
        }
        case Operator::QUOTIENT: return over_corners(operand(0), operand(1), floor_of);
        case Operator::CASES: {
            Interval possible = NOTHING;
            for (size_t place = 0; place < operands.size(); place += 2) {
                if (operand(place).low) return operand(place + 1);
                if (operand(place).high) possible = possible | operand(place + 1);
            }
            return possible;
        }
        case Operator::TABLE: break;
    }
    if (const Interval first = operand(0); operands.size() == 1)
        return nodes[node].table->extent(&first, work);
    std::vector<Interval> box;
    box.reserve(operands.size());
    for (const Operand& index : operands) box.push_back(index.of(intervals));
    work += 30;
    return nodes[node].table->extent(box.data(), work);
}

}  // namespace ocsp::intervals
