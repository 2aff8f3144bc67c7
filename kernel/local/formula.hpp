// Weighted clauses over two-valued variables, and a first assignment to them.
#pragma once

#include "local/search.hpp"

namespace ocsp::local {

// The literal 2x + a says that variable x has value a.
inline int variable_of(int literal) { return literal >> 1; }
inline int value_of(int literal) { return literal & 1; }
inline int literal_of(int x, int64_t value) { return 2 * x + int(value); }

// A list of lists in one array.
struct Lists {
    struct Range {
        const int *first, *last;
        const int* begin() const { return first; }
        const int* end() const { return last; }
        size_t size() const { return size_t(last - first); }
        int operator[](size_t place) const { return first[place]; }
    };

    Range operator[](size_t list) const {
        return {items.data() + starts[list], items.data() + starts[list + 1]};
    }

    std::vector<int> items;
    std::vector<size_t> starts = {0};
};

// No clause has a variable twice. A clause may be empty.
struct Formula {
    explicit Formula(int variables) : variables(variables) {}

    // Takes literals as DIMACS numbers them, and a cost that is TOP if the clause is hard.
    // Throws `overflow_error` if the costs add up to too much.
    void add(const int32_t* first, const int32_t* last, Cost cost);

    int size() const { return int(costs.size()); }
    bool is_hard(int clause) const { return costs[clause] == TOP; }
    // For each literal, the clauses that have it.
    Lists occurrences() const;

    int variables;
    Lists clauses;
    std::vector<Cost> costs;
    Cost soft_total = 0;
};

// Completes `values` by decimation (Cai, Luo and Zhang, 2017): it satisfies hard unit clauses, then
// heavy soft ones, and only when there are none assigns a variable at random.
Point decimate(const Formula& formula, const Lists& occurrences, Point values, Random& random);

}  // namespace ocsp::local
