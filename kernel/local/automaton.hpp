// The distance from a word to the language of an automaton, kept up to date as the word changes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace ocsp::local {

struct Automaton {
    // Following it costs `toll`, and 1 more unless the letter that is read is `letter`.
    struct Arc {
        int from, letter, to, toll;
    };
    static constexpr int FAR = 1 << 29;

    std::vector<Arc> arcs;
    std::vector<int> entry, exit;  // what it costs to start and to end in each state, or FAR
};

// It keeps the cheapest paths over the prefixes and suffixes of a *base* word, so the distance of
// another word takes time only for the stretch in which the two differ.
class Trellis {
public:
    Trellis(const Automaton& automaton, int length)
        : automaton_(automaton),
          base_(length),
          forward_(length + 1, automaton.entry),
          backward_(length + 1, automaton.exit),
          known_suffix_(length) {}

    int distance(const std::vector<int>& word, int64_t& work) {
        const auto [first, last] = difference(word);
        for (; known_prefix_ < first; ++known_prefix_)
            extend<true>(forward_[known_prefix_], base_[known_prefix_], forward_[known_prefix_ + 1],
                         work);
        for (; known_suffix_ > last; --known_suffix_)
            extend<false>(backward_[known_suffix_], base_[known_suffix_ - 1],
                          backward_[known_suffix_ - 1], work);
        layer_ = forward_[first];
        for (int place = first; place < last; ++place, layer_.swap(next_))
            extend<true>(layer_, word[place], next_, work);
        int least = Automaton::FAR;
        for (size_t state = 0; state < layer_.size(); ++state)
            least = std::min(least, layer_[state] + backward_[last][state]);
        return least;
    }

    void rebase(const std::vector<int>& word) {
        const auto [first, last] = difference(word);
        if (first == last) return;
        known_prefix_ = std::min(known_prefix_, first);
        known_suffix_ = std::max(known_suffix_, last);
        base_ = word;
    }

private:
    // The shortest stretch outside which the word is the base.
    std::pair<int, int> difference(const std::vector<int>& word) const {
        int first = 0, last = int(word.size());
        while (first < last && word[first] == base_[first]) ++first;
        while (first < last && word[last - 1] == base_[last - 1]) --last;
        return {first, last};
    }

    template <bool IS_FORWARD>
    void extend(const std::vector<int>& costs, int letter, std::vector<int>& next,
                int64_t& work) const {
        next.assign(costs.size(), Automaton::FAR);
        for (const Automaton::Arc& arc : automaton_.arcs) {
            int& best = next[IS_FORWARD ? arc.to : arc.from];
            const int cost = costs[IS_FORWARD ? arc.from : arc.to] + arc.toll;
            best = std::min(best, cost + (arc.letter != letter));
        }
        work += 15 + 2 * int64_t(automaton_.arcs.size());
    }

    const Automaton& automaton_;
    std::vector<int> base_, layer_, next_;
    // By place, then state. They are valid up to `known_prefix_`, and from `known_suffix_` on.
    std::vector<std::vector<int>> forward_, backward_;
    int known_prefix_ = 0, known_suffix_;
};

}  // namespace ocsp::local
