#include "search/packing.hpp"

#include <utility>

#include "core/bits.hpp"

namespace ocsp {

namespace {

void flip(uint64_t* set, int item) { set[item / WORD_BITS] ^= uint64_t(1) << item % WORD_BITS; }
bool has(const uint64_t* set, int item) { return set[item / WORD_BITS] >> item % WORD_BITS & 1; }

}  // namespace

std::optional<Packing> Packing::of(const Network& network) {
    const int count = network.count();
    if (std::count(network.sizes.begin(), network.sizes.end(), 2) < count) return {};

    Packing packing;
    if (ASSERTIONS) packing.original_ = network;
    packing.cost_of_none_ = network.constant;
    std::vector<Cost> worth;
    std::vector<int> left_out(count, -1);
    std::vector<std::vector<int>> rivals(count);
    for (const Function& function : network.functions) {
        const std::vector<Cost>& costs = function.costs;
        if (function.arity() != 2 || std::count(costs.begin(), costs.end(), 0) != 3) return {};
        const int cell = int(std::find(costs.begin(), costs.end(), TOP) - costs.begin());
        for (int side : {0, 1}) {
            const int x = function.scope[side], other = 1 - (side ? cell % 2 : cell / 2);
            if (cell == int(costs.size()) || std::exchange(left_out[x], other) == 1 - other)
                return {};
            rivals[x].push_back(function.scope[1 - side]);
        }
    }
    for (int x = 0; x < count; ++x) {
        const std::vector<Cost>& costs = network.unary[x];
        if (left_out[x] < 0)
            left_out[x] = costs[1] < costs[0];  // free of rivals, it is simply settled
        worth.push_back(costs[left_out[x]] - costs[1 - left_out[x]]);
        if ((packing.cost_of_none_ += costs[left_out[x]]) > NEARLY_TOP) return {};
        if (worth[x] > 0) packing.variables_.push_back(x);
    }
    packing.values_ = left_out;

    // Groups start from the highest item. Those with most rivals go last, and so are branched on.
    std::vector<int>& order = packing.variables_;
    std::vector<Cost> pressure(count);
    for (int x : order)
        for (int y : rivals[x]) pressure[y] += worth[x];
    for (auto next = order.begin(); next != order.end(); ++next) {
        std::iter_swap(next, std::max_element(next, order.end(), [&](int x, int y) {
                           return pressure[x] - worth[x] < pressure[y] - worth[y];
                       }));
        for (int y : rivals[*next]) pressure[y] -= worth[*next];
    }
    std::vector<int> item_of(count, -1);
    for (size_t item = 0; item < order.size(); ++item) item_of[order[item]] = int(item);
    packing.words_ = order.size() / WORD_BITS + 1;
    packing.rivals_.resize(order.size() * packing.words_);
    for (int x : order) {
        packing.worth_.push_back(worth[x]);
        Word* const set = &packing.rivals_[item_of[x] * packing.words_];
        for (int y : rivals[x])
            if (item_of[y] >= 0 && !has(set, item_of[y])) flip(set, item_of[y]);
    }
    packing.left_ = packing.worth_;
    return packing;
}

// Lists, in the order in which they are covered, the candidates that take the shares beyond
// `enough`, each with a bound on what it and those before it can yield together.
void Packing::cover(const Set& candidates, Cost enough, std::vector<std::pair<int, Cost>>& beyond,
                    Monitor& monitor) {
    uncovered_ = candidates;
    for (size_t word = 0; word < words_; ++word)
        for (Word bits = candidates[word]; bits; bits ^= Word(1) << highest_bit(bits))
            left_[WORD_BITS * word + highest_bit(bits)] =
                worth_[WORD_BITS * word + highest_bit(bits)];
    int64_t work = 100;
    for (Cost shares = 0;;) {
        common_ = uncovered_;
        group_.clear();
        Cost share = TOP;
        for (size_t word = words_; word--;)
            while (common_[word]) {
                const int item =
                    group_.emplace_back(int(WORD_BITS * word) + highest_bit(common_[word]));
                share = std::min(share, left_[item]);
                for (size_t lower = 0; lower <= word; ++lower)
                    common_[lower] &= rivals(item)[lower];
            }
        if (group_.empty()) return monitor.spend(work);
        work += (1 + group_.size()) * (8 + words_);
        shares += share;
        for (int item : group_) {
            if (left_[item] -= share) continue;
            flip(uncovered_.data(), item);
            if (shares > enough) beyond.emplace_back(item, shares);
        }
    }
}

// The chosen items cost `cost`, and none is a rival of any candidate.
void Packing::branch(Set candidates, Cost cost, Monitor& monitor) {
    monitor.count(Technique::packing);
    std::vector<std::pair<int, Cost>> beyond;
    cover(candidates, cost - monitor.ceiling(), beyond, monitor);
    if (beyond.empty() && cost < monitor.ceiling()) {
        OCSP_ASSERT(original_.cost(values_) == cost);
        monitor.offer(cost, values_);
    }
    for (; !beyond.empty() && cost - beyond.back().second < monitor.ceiling(); beyond.pop_back()) {
        const int item = beyond.back().first;
        if (cost == cost_of_none_) monitor.raise_floor(cost - beyond.back().second);
        flip(candidates.data(), item);
        Set rest = candidates;
        for (size_t word = 0; word < words_; ++word) rest[word] &= ~rivals(item)[word];
        values_[variables_[item]] ^= 1;
        branch(std::move(rest), cost - worth_[item], monitor);
        values_[variables_[item]] ^= 1;
    }
}

void Packing::solve(Monitor& monitor) {
    Set all(words_);
    for (size_t item = 0; item < worth_.size(); ++item) flip(all.data(), int(item));
    branch(all, cost_of_none_, monitor);
    monitor.raise_floor(TOP);
}

}  // namespace ocsp
