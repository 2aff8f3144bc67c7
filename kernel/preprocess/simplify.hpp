// Making a network smaller before search, and lifting its solutions back.
#pragma once

#include "core/table.hpp"

namespace ocsp {

struct Simplification {
    Techniques techniques;  // of which elimination, substitution and dead ends apply
    int degree;             // eliminate variables with so many neighbours or fewer...
    double cells;           // ...if that leaves a table no larger than this
};

// Unless it eliminates, substitutes or removes dominated values, it keeps every solution under the
// monitor's ceiling. Otherwise it keeps one optimum.
class Simplified {
public:
    Simplified(Network original, const Simplification& settings, Monitor& monitor);

    // The values of the original variables, at the same cost.
    Values lift(const Values& values) const;

    Network network;

private:
    class Simplifier;
    struct Step {
        int variable;
        std::vector<Table<Cost>> tables;  // by which it gets its value from those removed later
    };

    Network original_;  // kept only for assertions
    std::vector<int> sizes_;
    std::vector<Step> steps_;
    std::vector<int> variables_;            // the original of each remaining variable
    std::vector<std::vector<int>> values_;  // and of each of its values
};

}  // namespace ocsp
