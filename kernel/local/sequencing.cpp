#include "local/sequencing.hpp"

namespace ocsp::local {

namespace {

constexpr double CRITICAL_CHANCE = 0.7;
constexpr double MEAN_DISPLACEMENT = 0.15;  // as a share of the order

enum Direction { RISING = 1, FALLING = 2 };

int along(int directions, int64_t factor) {
    return factor >= 0 ? directions : (directions & RISING ? FALLING : 0) | directions >> 1;
}

// For each node, the directions in which a change of its sum can lessen a violation.
std::vector<int> helpful_directions(const Graph& graph) {
    std::vector<int> helpful(graph.nodes.size());
    for (size_t index = helpful.size(); index--;) {
        const Node& node = graph.nodes[index];
        if (node.is_hard) helpful[index] |= FALLING;
        if (node.kind == Kind::nonzero && helpful[index]) helpful[index] = RISING | FALLING;
        for (const auto& [child, factor] : node.children)
            helpful[child] |= along(helpful[index], factor);
    }
    return helpful;
}

// For each node, whether it is a variable that may leave its domain: nothing that depends on it
// indexes an array, divides by it or grows faster than it does.
std::vector<char> parkable_nodes(const Graph& graph) {
    std::vector<char> is_bound(graph.nodes.size()), is_parkable(graph.nodes.size());
    for (size_t index = is_bound.size(); index--;) {
        const Node& node = graph.nodes[index];
        const bool is_truth =
            node.kind == Kind::positive || node.kind == Kind::nonzero || node.kind == Kind::equals;
        const bool binds = node.kind == Kind::lookup || node.kind == Kind::distance ||
                           node.kind == Kind::stranded || node.kind == Kind::product ||
                           node.kind == Kind::quotient || node.kind == Kind::remainder;
        if (binds || (is_bound[index] && !is_truth))
            for (const Edge& child : node.children) is_bound[child.node] = true;
        if (node.kind == Kind::peak || node.kind == Kind::overlap || node.kind == Kind::overload)
            for (size_t demand = 2; demand < node.children.size(); demand += 3)
                is_bound[node.children[demand].node] = true;
    }
    for (int x = 0; x < graph.count(); ++x)
        is_parkable[x] =
            graph.variables[x].is_quantity && graph.variables[x].tables.empty() && !is_bound[x];
    return is_parkable;
}

}  // namespace

Sequencing::Sequencing(State& state, Random& random)
    : state_(state),
      graph_(state.graph),
      random_(random),
      jumps_(state, random),
      thresholds_(graph_.count()),
      uses_(graph_.count()),
      is_parked_(graph_.count()) {
    const std::vector<int> helpful = helpful_directions(graph_);
    const std::vector<char> is_parkable = parkable_nodes(graph_);
    find_uses(is_parkable);
    double first = INFINITY, last = -INFINITY, narrowest = INFINITY;
    bool has_choices = false;
    for (int x = 0; x < graph_.count(); ++x) {
        if (!is_parkable[x]) continue;
        bool has_rival = !uses_[x].empty();
        has_choices |= has_rival;
        for (const auto& [index, factor] : graph_.nodes[x].parents) {
            const Node& node = graph_.nodes[index];
            if (!factor || node.kind == Kind::sum) continue;
            int rival = -1;
            for (size_t k = 0; node.children.size() <= 3 && k < node.children.size(); ++k)
                if (node.children[k].factor == -factor && is_parkable[node.children[k].node])
                    rival = node.children[k].node;
            has_rival |= rival >= 0;
            if (!(along(helpful[index], factor) & RISING)) continue;
            const bool is_hard = node.is_hard && node.kind != Kind::nonzero && factor < 0;
            thresholds_[x].push_back({index, factor, rival, is_hard});
            has_choices |= rival >= 0 && (!is_hard || node.children.size() > 2);
        }
        if (!has_rival) continue;
        order_.push_back(x);
        const double origin = graph_.variables[x].origin, size = double(graph_.size(x));
        first = std::min(first, origin), last = std::max(last, origin + size);
        narrowest = std::min(narrowest, size - 1);
    }
    // Parking multiplies magnitudes by at most this.
    const double growth = 1 + 2 * (last - first) / narrowest;
    if (!has_choices || growth * graph_.magnitude > Graph::LARGEST_MAGNITUDE) order_.clear();
    if (applies()) shift_ = int64_t(2 * (last - first));
    for (int node = 0; node < int(graph_.nodes.size()); ++node)
        if (graph_.nodes[node].price) priced_.push_back(node);
}

void Sequencing::find_uses(const std::vector<char>& is_parkable) {
    for (int index = 0; index < int(graph_.nodes.size()); ++index) {
        const Node& node = graph_.nodes[index];
        if (node.kind != Kind::overload || !node.is_hard) continue;
        for (size_t place = 0; place + 2 < node.children.size(); place += 3)
            if (const int x = starter(node.children[place].node); is_parkable[x])
                uses_[x].push_back({index, place});
    }
}

// The node itself, unless it just adds a constant to another.
int Sequencing::starter(int index) const {
    const Node& node = graph_.nodes[index];
    const bool is_shift =
        node.kind == Kind::sum && node.children.size() == 1 && node.children[0].factor == 1;
    return is_shift ? node.children[0].node : index;
}

bool Sequencing::move(bool is_whole) {
    const auto key = [&](int x) {
        return std::pair(graph_.variables[x].origin + double(state_.value(x)), x);
    };
    std::sort(order_.begin(), order_.end(), [&](int x, int y) { return key(x) < key(y); });
    state_.work += 40 * int64_t(order_.size());
    const size_t changed = perturb(), first = is_whole ? 0 : changed;
    for (size_t k = first; k < order_.size(); ++k) {
        state_.set(order_[k], state_.value(order_[k]) + shift_);
        is_parked_[order_[k]] = true;
    }
    state_.propagate();
    for (size_t k = first; k < order_.size(); ++k) place_with_predecessors(order_[k]);
    return std::all_of(order_.begin(), order_.end(),
                       [&](int x) { return state_.value(x) < graph_.size(x); });
}

void Sequencing::start_early() {
    for (int x : order_) is_parked_[x] = true;
    for (int x : order_) place_with_predecessors(x, false);
}

// Moves one variable in the order, and returns the first place that has changed.
size_t Sequencing::perturb() {
    const auto size = ptrdiff_t(order_.size());
    ptrdiff_t from = random_.below(size);
    ptrdiff_t to = from + random_.sign() * ptrdiff_t(1 + MEAN_DISPLACEMENT * double(size) *
                                                             random_.exponential());
    if (const auto pair = random_.chance(CRITICAL_CHANCE) ? critical_pair() : std::nullopt) {
        from = std::find(order_.begin(), order_.end(), pair->first) - order_.begin();
        to = std::find(order_.begin(), order_.end(), pair->second) - order_.begin();
        if (random_.chance(0.5)) std::swap(from, to);
    }
    from = std::min(from, size - 1), to = std::clamp<ptrdiff_t>(to, 0, size - 1);
    const int x = order_[from];
    order_.erase(order_.begin() + from);
    order_.insert(order_.begin() + to, x);
    return size_t(std::min(from, to));
}

// A variable on a critical path to the cost, and the one that holds it up but need not.
std::optional<std::pair<int, int>> Sequencing::critical_pair() {
    if (priced_.empty()) return {};
    const int priced = random_.among(priced_);
    const auto jump = jumps_.toward(priced, graph_.nodes[priced].price > 0 ? -1 : 1);
    pairs_.clear();
    int x = jump ? jump->variable : -1;
    for (size_t length = 0; x >= 0 && length < order_.size(); ++length) {
        const Threshold* tight = nullptr;
        int ties = 0;
        for (const Threshold& threshold : thresholds_[x])
            if (threshold.rival >= 0 && crossing(x, threshold) == state_.value(x) &&
                !random_.below(++ties))
                tight = &threshold;
        state_.work += 10 + 4 * int64_t(thresholds_[x].size());
        const int competitor = held_up_by(x, ties);
        if (!tight && competitor < 0) break;
        const int rival = competitor < 0 ? tight->rival : competitor;
        if (competitor >= 0 || !tight->is_hard) pairs_.emplace_back(x, rival);
        x = rival;
    }
    if (pairs_.empty()) return {};
    return random_.among(pairs_);
}

// One that ends on a resource of x just as x starts, if it wins the draw with the `ties` so far.
int Sequencing::held_up_by(int x, int& ties) {
    int chosen = -1;
    for (const auto [node, own] : uses_[x]) {
        const std::vector<Edge>& children = graph_.nodes[node].children;
        const auto value = [&](size_t place) { return state_.value(children[place].node); };
        for (size_t task = 0; value(own + 2) && task + 2 < children.size(); task += 3) {
            if (value(task) + value(task + 1) != value(own) || !value(task + 2)) continue;
            const int y = starter(children[task].node);
            if (y != x && y < graph_.count() && !uses_[y].empty() && !random_.below(++ties))
                chosen = y;
        }
        state_.work += int64_t(children.size());
    }
    return chosen;
}

// By how much x must rise to get past the overloads that it is part of.
int64_t Sequencing::delay(int x) {
    int64_t delay = 0;
    for (const auto [node, place] : uses_[x]) {
        const std::vector<Edge>& children = graph_.nodes[node].children;
        if (!state_.value(node) || !state_.value(children[place + 2].node)) continue;
        const int64_t start = state_.value(children[place].node);
        const int64_t end = start + state_.value(children[place + 1].node);
        for (const auto& [from, to, load] : state_.last_profile(node).steps())
            if (from < end && load > state_.value(children.back().node))
                delay = std::max(delay, to - start);
    }
    return delay;
}

// What must come before x is placed before it, whatever the order says.
void Sequencing::place_with_predecessors(int x, bool fits) {
    if (!std::exchange(is_parked_[x], false)) return;
    for (stack_.push_back(x); !stack_.empty();) {
        const std::vector<Threshold>& thresholds = thresholds_[stack_.back()];
        const auto waiting = std::find_if(thresholds.begin(), thresholds.end(), [&](const auto& t) {
            return t.is_hard && t.rival >= 0 && is_parked_[t.rival];
        });
        state_.work += 10 + int64_t(thresholds.size());
        if (waiting == thresholds.end()) {
            if (fits)
                place(stack_.back());
            else
                state_.set(stack_.back(),
                           std::min(earliest(stack_.back()), graph_.size(stack_.back()) - 1)),
                    state_.propagate();
            stack_.pop_back();
        } else {
            is_parked_[waiting->rival] = false;
            stack_.push_back(waiting->rival);
        }
    }
}

// The least value that violates nothing is 0, a crossing or the end of an overload, so only those
// are tried.
void Sequencing::place(int x) {
    size_t tolerated = state_.violated().size();
    for (const auto& [parent, factor] : graph_.nodes[x].parents)  // deadlines, broken by parking
        tolerated -= factor > 0 && state_.violated().contains(parent);
    int64_t value = earliest(x);
    candidates_.clear();
    for (const Threshold& threshold : thresholds_[x])
        if (!threshold.is_hard && crossing(x, threshold) < graph_.size(x))
            candidates_.push_back(crossing(x, threshold));
    state_.work += 20 + 8 * int64_t(thresholds_[x].size());
    while (value < graph_.size(x)) {
        state_.set(x, value);
        state_.propagate();
        if (const int64_t needed = delay(x)) {
            value += needed;
            continue;
        }
        if (state_.violated().size() <= tolerated) return;
        int64_t next = INT64_MAX;
        for (int64_t candidate : candidates_)
            if (candidate > value) next = std::min(next, candidate);
        value = next;
    }
}

int64_t Sequencing::earliest(int x) const {
    int64_t value = 0;
    for (const Threshold& threshold : thresholds_[x])
        if (threshold.is_hard) value = std::max(value, crossing(x, threshold));
    return value;
}

// The least value of x at which the sum has crossed from positive to not, or the other way.
int64_t Sequencing::crossing(int x, const Threshold& threshold) const {
    const int64_t sum = state_.sum(threshold.node), rate = std::abs(threshold.factor);
    const int64_t gap = threshold.factor < 0 ? sum : 1 - sum;
    return state_.value(x) + (rate == 1 ? gap : gap / rate + (gap % rate > 0));
}

}  // namespace ocsp::local
