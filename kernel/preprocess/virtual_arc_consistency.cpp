#include "preprocess/virtual_arc_consistency.hpp"

#include <cmath>
#include <utility>

namespace ocsp {

namespace {

constexpr int SWEEPS_PER_ROUND = 4;

std::vector<double> as_doubles(const std::vector<Cost>& costs) {
    std::vector<double> result;
    for (Cost cost : costs) result.push_back(cost < TOP ? double(cost) : INFINITY);
    return result;
}

}  // namespace

VirtualArcConsistency::VirtualArcConsistency(const Network& network)
    : network_(network),
      links_(network.count()),
      moved_(network.functions.size()),
      cells_(network.functions.size()),
      values_(network.count()),
      bound_(double(network.constant)) {
    for (const std::vector<Cost>& costs : network.unary) unary_.push_back(as_doubles(costs));
    for (int index = 0; index < int(network.functions.size()); ++index) {
        const Function& function = network.functions[index];
        if (function.sparse) continue;
        cells_[index] = as_doubles(function.costs);
        for (int position = 0; position < function.arity(); ++position) {
            links_[function.scope[position]].push_back({index, position});
            moved_[index].emplace_back(network.sizes[function.scope[position]], 0);
        }
    }
}

// The least that a table has left for each value of one variable, not counting what has moved to
// that variable. With `known`, the variables before it have those values.
const std::vector<double>& VirtualArcConsistency::least(const Link& link, const Values* known,
                                                        Monitor& monitor) {
    const std::vector<int>& scope = network_.functions[link.function].scope;
    const std::vector<std::vector<double>>& moved = moved_[link.function];
    const double* cells = cells_[link.function].data();
    size_t count = cells_[link.function].size();
    const size_t size = moved[link.position].size();
    monitor.spend(int64_t(80 + 2 * count));
    sums_.resize(std::max(sums_.size(), count));
    // Fold the leading variables away one by one, each a minimum over contiguous rows.
    for (int position = 0; position < link.position; ++position) {
        const std::vector<double>& shifts = moved[position];
        count /= shifts.size();
        if (known) {
            cells += (*known)[scope[position]] * count;
            continue;
        }
        double* const out = sums_.data();
        for (size_t i = 0; i < count; ++i) out[i] = cells[i] - shifts[0];
        for (size_t a = 1; a < shifts.size(); ++a) {
            const double *const row = cells + a * count, shift = shifts[a];
            for (size_t i = 0; i < count; ++i) out[i] = std::min(out[i], row[i] - shift);
        }
        cells = out;
    }
    for (int position = int(scope.size()) - 1; position > link.position; --position) {
        const std::vector<double>& shifts = moved[position];
        count /= shifts.size();
        for (size_t i = 0; i < count; ++i) {
            double best = INFINITY;
            for (size_t a = 0; a < shifts.size(); ++a)
                best = std::min(best, cells[i * shifts.size() + a] - shifts[a]);
            sums_[i] = best;
        }
        cells = sums_.data();
    }
    scratch_.assign(cells, cells + size);
    return scratch_;
}

// Projects to x from the tables behind it, moves its least cost to the bound, and extends equal
// shares of the rest into the tables ahead.
void VirtualArcConsistency::visit(int x, bool is_forward, Monitor& monitor) {
    std::vector<double>& unary = unary_[x];
    const auto has_earlier = [&](const Link& link) { return link.position > 0; };
    const auto has_later = [&](const Link& link) {
        return link.position + 1 < network_.functions[link.function].arity();
    };
    int behind = 0, ahead = 0;
    for (const Link& link : links_[x]) {
        ahead += is_forward ? has_later(link) : has_earlier(link);
        if (!(is_forward ? has_earlier(link) : has_later(link))) continue;
        ++behind;
        std::vector<double>& moved = moved_[link.function][link.position];
        const std::vector<double>& available = least(link, nullptr, monitor);
        for (size_t a = 0; a < unary.size(); ++a) {
            if (unary[a] == INFINITY) continue;
            unary[a] += available[a] - moved[a];
            moved[a] = available[a];
        }
    }
    const double lowest = *std::min_element(unary.begin(), unary.end());
    if (lowest == INFINITY) bound_ = INFINITY;
    if (bound_ == INFINITY) return;
    bound_ += lowest;
    const double share = 1.0 / std::max({behind, ahead, 1});
    for (double& cost : unary) cost -= lowest;
    for (const Link& link : links_[x]) {
        std::vector<double>& moved = moved_[link.function][link.position];
        const bool is_ahead = is_forward ? has_later(link) : has_earlier(link);
        for (size_t a = 0; a < unary.size(); ++a)
            moved[a] =
                unary[a] == INFINITY ? -INFINITY : moved[a] - (is_ahead ? share * unary[a] : 0);
    }
    for (double& cost : unary)
        if (cost < INFINITY) cost *= std::max(0.0, 1 - ahead * share);
}

// Gives x its cheapest value, given those of the variables before it.
void VirtualArcConsistency::choose(int x, Values& values, Monitor& monitor) {
    std::vector<double> costs = unary_[x];
    for (const Link& link : links_[x]) {
        const std::vector<double>& available = least(link, &values, monitor);
        const std::vector<double>& moved = moved_[link.function][link.position];
        for (size_t a = 0; a < costs.size(); ++a) costs[a] += available[a] - moved[a];
    }
    values[x] = int(std::min_element(costs.begin(), costs.end()) - costs.begin());
}

bool VirtualArcConsistency::ascend(Monitor& monitor, int64_t work, double stalled) {
    for (const int64_t until = monitor.work() + work; monitor.work() < until;) {
        const double before = bound_;
        for (int sweep = 0; sweep < SWEEPS_PER_ROUND; ++sweep) {
            monitor.count(Technique::virtual_arc_consistency);
            for (int x = 0; x < network_.count() && bound_ < INFINITY; ++x) visit(x, true, monitor);
            for (int x = network_.count(); x-- && bound_ < INFINITY;) visit(x, false, monitor);
        }
        if (bound_ == INFINITY) return false;
        for (int x = 0; x < network_.count(); ++x) choose(x, values_, monitor);
        monitor.offer(network_.cost(values_), values_);
        const double gap = double(monitor.ceiling()) - bound_;
        if (gap < 1 || bound_ - before < stalled * gap) return false;
    }
    return true;
}

Network VirtualArcConsistency::shifted(Cost grain) const {
    Network result = network_;
    const auto scale = [&](Cost& cost) { cost = cost < LARGEST / grain ? cost * grain : TOP; };
    scale(result.constant);
    if (bound_ == INFINITY) result.constant = TOP;
    if (result.constant == TOP) return result;
    for (int x = 0; x < result.count(); ++x)
        for (int a = 0; a < result.sizes[x]; ++a)
            unary_[x][a] < INFINITY ? scale(result.unary[x][a]) : void(result.unary[x][a] = TOP);
    // Costs may be negative on the way, and the constant takes up what makes them all start at 0.
    Cost constant = result.constant;
    const auto normalize = [&](std::vector<Cost>& costs) {
        const Cost least = *std::min_element(costs.begin(), costs.end());
        if (least == TOP)
            result.constant = TOP;
        else
            check_drift(constant += least);
        for (Cost& cost : costs) cost = cost < TOP ? cost - least : TOP;
    };
    for (size_t index = 0; index < result.functions.size(); ++index) {
        Function& function = result.functions[index];
        std::for_each(function.costs.begin(), function.costs.end(), scale);
        scale(function.otherwise);
        if (function.sparse) continue;
        size_t stride = function.costs.size();
        for (int position = 0; position < function.arity(); ++position) {
            const int x = function.scope[position];
            const size_t period = std::exchange(stride, stride / result.sizes[x]);
            for (int a = 0; a < result.sizes[x]; ++a) {
                Cost& unary = result.unary[x][a];
                const double limit = double(LARGEST),
                             wanted = moved_[index][position][a] * double(grain);
                const Cost amount =
                    unary < TOP ? std::llround(std::clamp(wanted, -limit, limit)) : 0;
                if (unary < TOP) check_drift(unary += amount);
                for (size_t start = a * stride; start < function.costs.size(); start += period)
                    for (Cost *cell = &function.costs[start], *end = cell + stride; cell < end;
                         ++cell)
                        *cell = *cell < TOP && unary < TOP ? *cell - amount : TOP;
            }
        }
        normalize(function.costs);
    }
    std::for_each(result.unary.begin(), result.unary.end(), normalize);
    if (result.constant < TOP) result.constant = constant;
    result.assert_valid();
    // One assignment stands for all, which cost what they did.
    OCSP_ASSERT(network_.cost(values_) >= LARGEST / grain ||
                result.cost(values_) == grain * network_.cost(values_));
    return result;
}

}  // namespace ocsp
