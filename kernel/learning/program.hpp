// An integer program as plain data.
#pragma once

#include "learning/domains.hpp"

namespace ocsp::learning {

// A value for each column.
using Point = std::vector<int32_t>;

struct Term {
    View view;
    int64_t factor;  // positive
};

struct Terms {
    const Term *first, *last;
    const Term* begin() const { return first; }
    const Term* end() const { return last; }
    size_t size() const { return size_t(last - first); }
    const Term& operator[](size_t place) const { return first[place]; }
};

inline int32_t value_at(const Point& point, View view) {
    return view & 1 ? -point[column_of(view)] : point[column_of(view)];
}

// A view times a factor, which is 0 for a constant and never less, plus an offset.
struct Quantity {
    View view = 0;
    int64_t factor = 0, offset = 0;

    Quantity operator-() const { return {view ^ 1, factor, -offset}; }
    int64_t at(const Point& point) const { return factor * value_at(point, view) + offset; }
};

struct Task {
    Quantity start, duration, demand;
};

// The tasks that run at any one time demand no more than the capacity.
struct Resource {
    std::vector<Task> tasks;
    Quantity capacity;
    bool is_implied;  // by the rows
};

struct Arc {
    int tail, head;
    Quantity taken;
};

// If it is required, the arcs that are taken form no two cycles, apart from loops. The rows must
// say that each node is then left once and entered once.
struct Tour {
    int nodes;
    std::vector<Arc> arcs;
    Quantity required;
};

// Minimise the costs where each row's terms, which are on different columns, add up to at most its
// limit, and the resources and tours hold. Columns must stay within 30 bits; all sums, and the
// energy that a resource has over all time, within 61.
struct Program {
    int columns() const { return int(costs.size()); }
    int rows() const { return int(limits.size()); }
    bool is_wide(int column) const { return upper[column] - lower[column] > 1; }
    // The limit at which a column costs least.
    int32_t cheapest(int column) const { return (costs[column] < 0 ? upper : lower)[column]; }
    Terms row(int index) const {
        return {terms.data() + starts[index], terms.data() + starts[index + 1]};
    }

    int64_t objective(const Point& point) const {
        int64_t sum = 0;
        for (int column = 0; column < columns(); ++column) sum += costs[column] * point[column];
        return sum;
    }

    // Of the terms that were added since the last one.
    void end_row(int64_t limit) { starts.push_back(terms.size()), limits.push_back(limit); }

    Point lower, upper;
    std::vector<int64_t> costs, limits;
    std::vector<Term> terms;
    std::vector<size_t> starts = {0};
    std::vector<Resource> resources;
    std::vector<Tour> tours;
};

}  // namespace ocsp::learning
