// The techniques that a user can do without. Each has one name: here, in `disable` and in `stats`.
#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <stdexcept>
#include <string>
#include <vector>

namespace ocsp {

// Beside each is what its counter counts.
enum class Technique {
    annealing,                // runs from hot to cold
    arc_consistency,          // costs that `cbj` projected on a value
    backjumping,              // assignments jumped over
    best_first,               // subproblems that a dive left for later
    bound_projection,         // bounds of intervals moved
    counting,                 // refutations
    dead_ends,                // values removed
    domain_splitting,         // decisions that halve a domain
    elimination,              // variables eliminated
    last_conflict,            // decisions on the variable whose decision failed last
    negative_cycles,          // cycles of gaps that raised a bound
    packing,                  // nodes of its search
    substitution,             // variables replaced
    symmetry,                 // pairs of variables ordered
    virtual_arc_consistency,  // sweeps forward and back
    weighted_degree,          // decisions on a variable whose weight failures have raised
};

// In the order of `Technique`.
inline constexpr std::array TECHNIQUE_NAMES = {
    "annealing",       "arc_consistency",  "backjumping",
    "best_first",      "bound_projection", "counting",
    "dead_ends",       "domain_splitting", "elimination",
    "last_conflict",   "negative_cycles",  "packing",
    "substitution",    "symmetry",         "virtual_arc_consistency",
    "weighted_degree",
};

// The techniques that are in use: all but those named.
class Techniques {
public:
    explicit Techniques(const std::vector<std::string>& disabled) {
        for (const std::string& name : disabled) {
            const auto found = std::find(TECHNIQUE_NAMES.begin(), TECHNIQUE_NAMES.end(), name);
            if (found == TECHNIQUE_NAMES.end())
                throw std::invalid_argument("the kernel has no technique '" + name + "'");
            disabled_.set(found - TECHNIQUE_NAMES.begin());
        }
    }

    bool uses(Technique technique) const { return !disabled_[std::size_t(technique)]; }

    std::vector<std::string> disabled() const {
        std::vector<std::string> names;
        for (std::size_t index = 0; index < disabled_.size(); ++index)
            if (disabled_[index]) names.emplace_back(TECHNIQUE_NAMES[index]);
        return names;
    }

private:
    std::bitset<TECHNIQUE_NAMES.size()> disabled_;
};

}  // namespace ocsp
