// A problem as local search reads it: a graph of integer functions of the variables.
//
// An assignment costs each node's value times its price, plus a cell of each cost table. It is a
// solution if all hard nodes are 0. Their values are violations, which are never negative.
#pragma once

#include "local/automaton.hpp"
#include "local/formula.hpp"

namespace ocsp::local {

// Below, s is the node's constant plus the sum of its children times their factors.
enum class Kind : uint8_t {
    variable,  // the index of its label
    equals,    // whether its one child, a variable, has the constant as its value
    sum,       // s
    excess,    // the greater of s and 0
    positive,  // whether s > 0
    nonzero,   // whether s != 0
    lookup,    // cell s of an array; its children are variables
    maximum,   // of its children
    minimum,   // likewise
    product,   // of its two children
    quotient,  // of the first by the second, rounded down
    remainder,
    peak,      // of the load of tasks: its children are each one's start, duration and demand
    overlap,   // the time that two such tasks share, over all pairs; their demands are 0 or 1
    overload,  // the area by which that load exceeds a last child, plus how far that is below 0
    stranded,  // the nodes of a route, whose successors its children are, that miss the first's
               // cycle
    distance,  // from the letters of its children, which are variables, to an automaton's language
};

struct Edge {
    int node;
    int64_t factor;
};

struct Node {
    Kind kind = Kind::variable;
    bool is_hard = false;
    int level = 0;  // above those of its children
    int data = 0;   // the index of its array, reading, route or resource
    int64_t constant = 0, low = 0, high = 0;
    double magnitude = 0;  // bounds every partial sum
    Cost price = 0;
    std::vector<Edge> children;
    std::vector<Edge> parents;  // but for those of kind `equals`
};

// Methods that add a node return its index. The first nodes are the variables. Whatever could
// make arithmetic overflow throws `overflow_error`.
class Graph {
public:
    static constexpr double LARGEST_MAGNITUDE = 0x1p59;

    // Cost tables are kept out of the graph, as nothing depends on them and they can be quicker.
    struct Table {
        int array;
        std::vector<Edge> scope;  // the factors are strides
    };
    struct Variable {
        std::vector<std::pair<int64_t, int>> tests;  // its `equals` nodes, by ascending value
        std::vector<Edge> tables;                    // with its stride in each
        std::vector<int> permutations;
        bool is_quantity = false;  // whether its labels are `origin` plus its values
        double origin = 0;
    };
    struct Reading {
        int automaton;
        std::vector<int> letters;  // for each child, the array that maps its values to letters
    };

    struct Route {
        int node;                              // of the graph
        std::vector<std::vector<int>> heads;   // for each tail, by the value of its variable
        std::vector<std::vector<int>> values;  // for each tail, by head; -1 if there is no such arc
        bool is_optional;                      // whether a loop leaves its node out
    };

    explicit Graph(const std::vector<int64_t>& sizes);

    int add_array(std::vector<int64_t> cells);
    int add_automaton(Automaton automaton);

    int add_equals(int x, int64_t value);
    // Of a kind from `sum` to `nonzero`, or a maximum or minimum, which ignores the numbers.
    int add(Kind kind, std::vector<Edge> children, int64_t constant);
    // A product, quotient or remainder.
    int add_operation(Kind kind, int left, int right);
    int add_lookup(int array, const std::vector<int>& scope);
    // A peak, overlap or overload.
    int add_usage(Kind kind, const std::vector<int>& children);
    int add_stranded(const std::vector<int>& successors, std::vector<std::vector<int>> heads,
                     bool is_optional);
    int add_distance(const std::vector<int>& word, Reading reading);
    // How many of the variables would have to change for all to differ. Each has an array that
    // maps its values to letters, of which the negative ones may repeat.
    int add_repeats(const std::vector<int>& scope, const std::vector<int>& letters);

    void require(int node);
    void charge(int node, Cost price);
    void add_table(int array, const std::vector<int>& scope);
    void add_clauses(const Formula& formula);

    // These two only guide the moves. The first is for variables that must take distinct values.
    void mark_permutation(const std::vector<int>& scope);
    void mark_quantity(int x, double origin);

    int count() const { return int(variables.size()); }
    int64_t size(int x) const { return nodes[x].high + 1; }
    // The node that says that x has the value, or -1.
    int test_of(int x, int64_t value) const {
        const auto& tests = variables[x].tests;
        if (size_t(value) < tests.size() && tests[value].first == value) return tests[value].second;
        const auto found = std::lower_bound(tests.begin(), tests.end(), std::pair(value, 0));
        return found != tests.end() && found->first == value ? found->second : -1;
    }

    std::vector<Node> nodes;  // each after its children
    std::vector<Variable> variables;
    std::vector<Table> tables;
    std::vector<std::vector<int64_t>> arrays;
    std::vector<Automaton> automata;
    std::vector<Reading> readings;
    std::vector<Route> routes;
    int resources = 0;
    std::vector<std::vector<int>> permutations;
    double magnitude = 0;  // bounds the cost, and the magnitude of every node

private:
    int append(Node node);
    std::vector<Edge> strides(const std::vector<int>& scope) const;
    void allow_for(double cost);

    std::vector<std::pair<int64_t, int64_t>> extents_;  // of the arrays
    double cost_magnitude_ = 0;
};

}  // namespace ocsp::local
