// A network's functions as they unfold under a fixed order of the variables, for forward checking.
//
// Each function becomes a tree with a level for each of its variables. A *stage* stands for values
// of the first few. It charges each value of the next variable with the rise in the function's best
// case, and that value may lead on to a further stage. The charges on a path add up to the cost of
// its tuple, so a function counts at its best case from the moment that it is first touched.
#pragma once

#include "core/network.hpp"

namespace ocsp {

class Stages {
public:
    // The order is that of the network. Throws `overflow_error` beyond `capacity` bytes.
    Stages(const Network& network, double capacity);

    struct Charge {
        int value;
        int next;  // a stage, or NONE where the rest of the tuple makes no difference
        Cost cost;
    };
    struct Stage {
        int variable;
        size_t first, last;  // of its charges. It lists no value that is free and leads nowhere.
    };
    static constexpr int NONE = -1;

    std::vector<Stage> stages;
    std::vector<Charge> charges;
    // By variable and value: the unary cost with the best cases of the functions that begin there,
    // and the stages of those.
    std::vector<std::vector<Cost>> unary;
    std::vector<std::vector<std::vector<int>>> opened;

private:
    // Each gives the best case and the stage for every value of the function's first variable.
    std::vector<Charge> unfold_dense(const Function& function);
    std::vector<Charge> unfold_sparse(const Function& function);
    // Takes those for every value of a variable, and gives those for the value that leads here.
    Charge add_stage(int variable, const Charge* cases, int leading_value);

    const std::vector<int> sizes_;
    const double capacity_;
};

}  // namespace ocsp
