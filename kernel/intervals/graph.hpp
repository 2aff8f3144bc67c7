// A problem as a graph of integer functions, each of which can be bounded over intervals.
//
// Nodes come after their operands. The first are the variables, whose values run from 0, and the
// next is the constant 0. A relation is a node whose value is 1 or 0.
#pragma once

#include "intervals/tables.hpp"

namespace ocsp::intervals {

enum class Operator {
    VARIABLE,
    SUM,
    MAXIMUM,
    NOT_POSITIVE,  // whether its one operand is
    PRODUCT,       // of two
    SQUARE,
    QUOTIENT,  // rounded down; the divisor has one sign
    CASES,     // conditions and values by turns; exactly one condition holds
    TABLE,
};

// A node times a factor, plus a shift.
struct Operand {
    int node;
    Number factor, shift;

    Interval of(const std::vector<Interval>& intervals) const {
        const auto [low, high] = intervals[node];
        return factor < 0 ? Interval{factor * high + shift, factor * low + shift}
                          : Interval{factor * low + shift, factor * high + shift};
    }
    // The values of the node that put the operand within an interval.
    Interval inverse(Interval interval) const;
};

// Each unit by which the variable `later` exceeds `earlier` plus `most` costs `weight`.
struct Gap {
    int earlier, later;  // either may be the constant 0
    Number most;
    Cost weight;
};

// Whatever could make a number exceed VAST throws `overflow_error`.
struct Graph {
    struct Node {
        Operator kind;
        std::vector<Operand> operands;
        std::shared_ptr<Table> table;
        std::vector<int> users;
    };

    explicit Graph(const std::vector<Number>& sizes);

    int add(Operator kind, std::vector<Operand> operands, std::shared_ptr<Table> table = {});
    // A hard constraint. It may also follow `minimize`.
    void require(Operand operand, Interval interval);
    // Comes last. The objective is the sum of both lists of cost functions. The `convex` ones add
    // up to `constant` plus what the gaps cost.
    void minimize(std::vector<Operand> convex, std::vector<Operand> others, std::vector<Gap> gaps,
                  Cost constant);

    // Limits on a node's value, given intervals for all nodes. Exact if those are points.
    Interval extent(int node, const std::vector<Interval>& intervals, int64_t& work) const;
    int size() const { return int(nodes.size()); }
    // Whether it is one variable less another.
    bool is_difference(int node) const;

    const int variables;  // how many; which is also the node of the constant 0
    std::vector<Node> nodes;
    std::vector<Interval> limits;  // that each node has in every solution
    bool is_infeasible = false;

    int objective = -1, convex_part = -1;  // the objective is shifted so that its limit is 0
    Cost offset = 0;                       // by so much
    std::vector<Gap> gaps;
    Cost gaps_constant = 0;
};

}  // namespace ocsp::intervals
