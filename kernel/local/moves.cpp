#include "local/moves.hpp"

namespace ocsp::local {

namespace {

constexpr int64_t MOST_VALUES_RATED = 24;
constexpr int PARTNER_TRIES = 6;
constexpr double MEAN_RUN = 2, MEAN_CHAIN = 30;
constexpr int CHAIN_SAMPLES = 4;
constexpr size_t MOST_FILLS = 200, FILLS_PER_CONSTRAINT = 8;
// A value that costs so many times the temperature more than the best is never drawn.
constexpr double OUT_OF_REACH = 12;

}  // namespace

bool Moves::open(Opening opening, double temperature) {
    thaw();
    prepaid = 0;
    const int x = int(random_.below(graph_.count()));
    switch (opening) {
        case Opening::change: apply({x, other_value(x)}); break;
        case Opening::resample: resample(temperature); break;
        case Opening::reverse:
        case Opening::shift: rearrange(opening); break;
        case Opening::two_opt:
        case Opening::or_opt:
            for (const auto [y, value] : routes_.move(opening == Opening::two_opt))
                assign(y, value);
            break;
        case Opening::mend:
            if (state_.violated().empty()) break;
            if (const auto best = best_mending(random_.among(state_.violated()), 1))
                apply(best->jump);
            break;
        case Opening::rotate: {
            const int y = partner(x), z = y < 0 ? -1 : partner(y);
            if (z < 0 || z == x) break;
            const int64_t first = state_.value(x);
            assign(x, state_.value(y)), assign(y, state_.value(z)), assign(z, first);
            break;
        }
        case Opening::swap:
        case Opening::swap_runs: {
            const int y = partner(x);
            if (y < 0) break;
            const int run =
                opening == Opening::swap ? 1 : 2 + int(MEAN_RUN * random_.exponential());
            const int length = std::min({run, std::abs(x - y), graph_.count() - std::max(x, y)});
            for (int k = 0; k < length && graph_.size(x + k) == graph_.size(y + k); ++k) {
                const int64_t first = state_.value(x + k);
                assign(x + k, state_.value(y + k)), assign(y + k, first);
            }
        }
    }
    state_.propagate();
    return !jumps_.frozen().empty();
}

void Moves::repair(size_t tolerated, double limit) {
    const IndexedSet& violated = state_.violated();
    // A chain whose violations outnumber the steps that it has left is unlikely to end well.
    for (auto left = size_t(2 + MEAN_CHAIN * random_.exponential());
         violated.size() > tolerated && violated.size() - tolerated <= 2 * left &&
         double(state_.cost()) <= limit;
         --left) {
        const size_t place = tolerated + random_.below(violated.size() - tolerated);
        const auto best = best_mending(violated[place], CHAIN_SAMPLES);
        if (!best) return;
        apply(best->jump);
    }
}

void Moves::fill() {
    const IndexedSet& changed = jumps_.frozen();
    size_t left = MOST_FILLS;
    const auto fill_above = [&](int node) {
        const std::vector<Edge>& parents = graph_.nodes[node].parents;
        const size_t start = random_.below(parents.size());
        for (size_t k = 0; k < parents.size() && left; ++k, state_.work += 5) {
            const int index = parents[(start + k) % parents.size()].node;
            const Node& parent = graph_.nodes[index];
            if (!parent.is_hard) continue;
            for (size_t tries = std::min(parent.children.size() - 1, FILLS_PER_CONSTRAINT);
                 tries && left && state_.sum(index) < 0; --tries, --left) {
                std::optional<Rated> best;
                if (const auto jump = jumps_.toward(index, 0)) rate(*jump, best);
                if (best && best->rise < 0) apply(best->jump);
            }
        }
    };
    for (size_t place = 0, count = changed.size(); place < count; ++place)
        fill_above(changed[place]);
}

std::optional<Moves::Rated> Moves::best_mending(int node, int samples) {
    std::optional<Rated> best;
    tried_.clear();
    while (samples--) {
        const auto jump = jumps_.toward(node, -state_.value(node));
        const auto is_same = [&](Jump other) {
            return other.variable == jump->variable && other.value == jump->value;
        };
        if (!jump || std::any_of(tried_.begin(), tried_.end(), is_same)) continue;
        tried_.push_back(*jump);
        rate(*jump, best);
    }
    return best;
}

void Moves::apply(Jump jump) {
    if (const int y = displaced_by(jump); y >= 0) assign(y, state_.value(jump.variable));
    assign(jump.variable, jump.value);
    state_.propagate();
}

void Moves::construct(int route) {
    for (const auto [x, value] : routes_.greedy(route)) assign(x, value);
    state_.propagate();
}

void Moves::assign(int x, int64_t value) {
    if (value == state_.value(x)) return;
    state_.set(x, value);
    jumps_.frozen().insert(x);
}

// The variable that holds the value in the jumper's first permutation, or -1. It gets the jumper's
// value in return: a permutation that is once broken is seldom mended against other constraints.
int Moves::displaced_by(Jump jump) {
    const std::vector<int>& permutations = graph_.variables[jump.variable].permutations;
    if (permutations.empty()) return -1;
    const std::vector<int>& members = graph_.permutations[permutations[0]];
    state_.work += int64_t(members.size());
    for (int y : members)
        if (state_.value(y) == jump.value) return jumps_.frozen().contains(y) ? -1 : y;
    return -1;
}

// Tries the jump, and makes it `best` if it is.
void Moves::rate(Jump jump, std::optional<Rated>& best) {
    const int x = jump.variable;
    const auto attempt = [&](int64_t value) {
        if (value == state_.value(x)) return;
        const State::Mark mark = state_.mark();
        if (const int y = displaced_by({x, value}); y >= 0) state_.set(y, state_.value(x));
        state_.set(x, value);
        state_.propagate();
        if (const double rise = rise_since(mark); !best || rise < best->rise)
            best = {{x, value}, rise};
        state_.undo(mark);
    };
    if (jump.value != Jump::ANY) return attempt(jump.value);
    const int64_t size = graph_.size(x), start = random_.below(size);
    for (int64_t k = 0; k < std::min(size, MOST_VALUES_RATED); ++k)
        attempt(size <= MOST_VALUES_RATED ? (start + k) % size : other_value(x));
}

// A quantity goes to a breakpoint of one of its sums, or by a step of any order of magnitude.
int64_t Moves::other_value(int x) {
    const int64_t size = graph_.size(x), value = state_.value(x);
    if (size == 1) return value;
    if (!graph_.variables[x].is_quantity) {
        const int64_t other = random_.below(size - 1);
        return other + (other >= value);
    }
    int64_t step = 0;
    if (const auto& parents = graph_.nodes[x].parents; !parents.empty() && random_.chance(0.5))
        if (const auto [parent, factor] = random_.among(parents); factor)
            step = -state_.sum(parent) / factor;
    if (!step) step = random_.sign() * int64_t(std::pow(double(size), random_.uniform()));
    return std::clamp<int64_t>(value + step, 0, size - 1);
}

// A variable that shares a permutation, a node or a table with x, by a random walk up and down.
int Moves::related(int x) {
    const Graph::Variable& variable = graph_.variables[x];
    state_.work += 25;
    if (!variable.permutations.empty())
        return random_.among(graph_.permutations[random_.among(variable.permutations)]);
    int node = x;
    if (!variable.tests.empty() && (graph_.nodes[x].parents.empty() || random_.chance(0.75))) {
        node = graph_.test_of(x, state_.value(x));
        if (node < 0) node = random_.among(variable.tests).second;
    }
    if (graph_.nodes[node].parents.empty()) {
        if (variable.tables.empty()) return int(random_.below(graph_.count()));
        return random_.among(graph_.tables[random_.among(variable.tables).node].scope).node;
    }
    do {
        node = random_.among(graph_.nodes[node].parents).node, state_.work += 15;
    } while (!graph_.nodes[node].parents.empty() && random_.chance(0.25));
    for (; !graph_.nodes[node].children.empty(); state_.work += 15)
        node = random_.among(graph_.nodes[node].children).node;
    return node < graph_.count() ? node : x;
}

// A variable with which x can trade values, or -1. Those that are alike but share nothing, such as
// two depots, are found by chance.
int Moves::partner(int x) {
    for (int tries = 0; tries < PARTNER_TRIES; ++tries) {
        const int y = 2 * tries < PARTNER_TRIES ? related(x) : int(random_.below(graph_.count()));
        if (graph_.size(y) == graph_.size(x) && state_.value(y) != state_.value(x)) return y;
    }
    return -1;
}

void Moves::resample(double temperature) {
    const int x = sweep_ = sweep_ + 1 < graph_.count() ? sweep_ + 1 : 0;
    if (graph_.variables[x].tables.empty()) return;
    state_.table_costs(x, costs_);
    const Cost least = *std::min_element(costs_.begin(), costs_.end());
    double total = 0;
    chances_.clear();
    for (Cost cost : costs_) {
        const auto gap = double(cost - least);
        total += !gap ? 1 : gap < OUT_OF_REACH * temperature ? std::exp(-gap / temperature) : 0;
        chances_.push_back(total);
    }
    state_.work += 6 * int64_t(costs_.size());
    const double draw = total * random_.uniform();
    const int64_t value =
        std::upper_bound(chances_.begin(), chances_.end() - 1, draw) - chances_.begin();
    prepaid = costs_[value] - costs_[state_.value(x)];
    if (value != state_.value(x)) apply({x, value});
}

void Moves::rearrange(Opening opening) {
    const std::vector<int>& members = random_.among(graph_.permutations);
    const int64_t one = random_.below(members.size()), other = random_.below(members.size());
    const int64_t first = std::min(one, other), length = std::abs(one - other) + 1;
    stretch_.clear();
    for (int64_t k = 0; k < length; ++k) stretch_.push_back(state_.value(members[first + k]));
    if (opening == Opening::reverse) {
        std::reverse(stretch_.begin(), stretch_.end());
    } else {
        const int64_t moved = std::min(length - 1, 1 + int64_t(random_.exponential()));
        const auto middle = one < other ? stretch_.begin() + moved : stretch_.end() - moved;
        std::rotate(stretch_.begin(), middle, stretch_.end());
    }
    for (int64_t k = 0; k < length; ++k) assign(members[first + k], stretch_[k]);
}

}  // namespace ocsp::local
