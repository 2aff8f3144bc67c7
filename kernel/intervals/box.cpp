#include "intervals/box.hpp"

#include <cmath>

namespace ocsp::intervals {

namespace {

constexpr int REVISIONS_PER_NODE = 30;  // in one propagation, on average
constexpr int MOST_SLICES = 24;  // that are tried at one bound; the search goes on from there

// The greatest number whose square is at most this one.
Number root_of(Number square) {
    Number root = Number(std::sqrt(double(square))) + 1;
    while (root * root > square) --root;
    return root;
}

}  // namespace

Box::Box(const Graph& graph)
    : graph_(graph), intervals_(graph.limits), saved_at_(graph.size()), is_waiting_(graph.size()) {}

void Box::pop() {
    for (; trail_.size() > marks_.back(); trail_.pop_back()) {
        const Saved& saved = trail_.back();
        intervals_[saved.node] = saved.interval, saved_at_[saved.node] = saved.depth;
    }
    marks_.pop_back();
    for (int node : waiting_) is_waiting_[node] = false;
    waiting_.clear();
}

void Box::wake(int node) {
    if (!std::exchange(is_waiting_[node], true)) waiting_.push_back(node);
}

void Box::wake_all() {
    for (int node = graph_.variables; node < graph_.size(); ++node) wake(node);
}

bool Box::narrow(int node, Interval interval) {
    Interval& own = intervals_[node];
    const Interval left = own & interval;
    if (left == own) return true;
    if (left.is_empty()) return false;
    if (saved_at_[node] != marks_.size())
        trail_.push_back({node, std::exchange(saved_at_[node], marks_.size()), own});
    own = left;
    if (node > graph_.variables) wake(node);
    for (int user : graph_.nodes[node].users) wake(user);
    work_ += 8 + 2 * int64_t(graph_.nodes[node].users.size());
    return true;
}

bool Box::propagate(Monitor& monitor) { return revise(true, monitor); }

bool Box::revise(bool goes_down, Monitor& monitor) {
    bool is_consistent = true;
    for (int64_t left = int64_t(REVISIONS_PER_NODE) * graph_.size(); !waiting_.empty();) {
        current_.swap(waiting_);
        waiting_.clear();
        for (int node : current_) {
            if (!is_consistent || --left < 0) {
                is_waiting_[node] = false;
                continue;
            }
            const Interval extent = graph_.extent(node, intervals_, work_);
            is_consistent = narrow(node, extent);  // it is still marked, and so not woken by this
            is_waiting_[node] = false;
            if (is_consistent && goes_down && !(intervals_[node] == extent))
                is_consistent = narrow_operands(node, extent);
        }
        monitor.spend(std::exchange(work_, 0));
    }
    return is_consistent;
}

// The node's interval is narrower than the `extent` that its operands give it.
bool Box::narrow_operands(int node, Interval extent) {
    const std::vector<Operand>& operands = graph_.nodes[node].operands;
    const auto operand = [&](size_t place) { return operands[place].of(intervals_); };
    const Interval own = intervals_[node];
    work_ += 5 * int64_t(operands.size());
    switch (graph_.nodes[node].kind) {
        case Operator::SUM: {
            const Number rise = own.high - extent.low, fall = extent.high - own.low;
            for (const Operand& term : operands) {
                const auto [low, high] = term.of(intervals_);
                if (high - low > std::min(rise, fall) && !narrow(term, {high - fall, low + rise}))
                    return false;
            }
            return true;
        }
        case Operator::MAXIMUM: {
            const auto reaches = [&](const Operand& part) {
                return part.of(intervals_).high >= own.low;
            };
            const bool is_alone = std::count_if(operands.begin(), operands.end(), reaches) == 1;
            for (const Operand& part : operands)
                if (!narrow(part, is_alone && reaches(part) ? own : at_most(own.high)))
                    return false;
            return true;
        }
        case Operator::NOT_POSITIVE: return narrow(operands[0], own.low ? at_most(0) : at_least(1));
        case Operator::PRODUCT:
            return narrow_factor(operands[0], operand(1), own) &&
                   narrow_factor(operands[1], operand(0), own);
        case Operator::SQUARE: {
            const Number most = root_of(own.high), least = own.low ? root_of(own.low - 1) + 1 : 0;
            return narrow(operands[0], {operand(0).low > -least ? least : -most,
                                        operand(0).high < least ? -least : most});
        }
        case Operator::CASES:
            for (size_t place = 0; place < operands.size(); place += 2) {
                if (operand(place).low) return narrow(operands[place + 1], own);
                if ((operand(place + 1) & own).is_empty() && !narrow(operands[place], point(0)))
                    return false;
            }
            return true;
        case Operator::TABLE:
            return narrow(operands[0], graph_.nodes[node].table->trimmed(operand(0), own, work_));
        case Operator::QUOTIENT:  // the limits on its remainder do that
        case Operator::VARIABLE: break;
    }
    return true;
}

bool Box::narrow_factor(const Operand& factor, Interval other, Interval product) {
    if (other.has(0)) {
        if (product.has(0) || (other.low && other.high)) return true;
        other = other.low ? Interval{other.low, -1} : Interval{1, std::max<Number>(other.high, 1)};
    }
    work_ += 60;
    return narrow(factor, {over_corners(product, other, ceiling_of).low,
                           over_corners(product, other, floor_of).high});
}

Cost Box::bound_within(int node, Interval interval, Monitor& monitor) {
    OCSP_ASSERT(waiting_.empty());
    push();
    const Cost least = narrow(node, interval) && revise(false, monitor) ? bound() : TOP;
    pop();
    return least;
}

bool Box::project_bounds(Monitor& monitor) {
    for (int x = 0; x < graph_.variables; ++x)
        if (!project_bound(x, true, monitor) || !project_bound(x, false, monitor)) return false;
    return true;
}

// Each function's least cost at the bound is projected onto it, and the bound moves while those
// reach the ceiling together. The paper moves it one value at a time; here the slice doubles.
bool Box::project_bound(int x, bool is_lower, Monitor& monitor) {
    Number width = 1;
    for (int tries = 0; width && tries < MOST_SLICES && !intervals_[x].is_point(); ++tries) {
        const auto [low, high] = intervals_[x];
        const Interval slice = is_lower ? at_most(low + width - 1) : at_least(high - width + 1);
        if (bound_within(x, slice, monitor) < TOP) {
            width /= 2;
            continue;
        }
        monitor.count(Technique::bound_projection);
        const Interval rest = is_lower ? at_least(low + width) : at_most(high - width);
        if (!narrow(x, rest) || !propagate(monitor)) return false;
        width *= 2;
    }
    return true;
}

}  // namespace ocsp::intervals
