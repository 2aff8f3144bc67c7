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

// Minimise the costs where each row's terms, which are on different columns, add up to at most its
// limit. Columns must stay within 30 bits, and all sums within 61.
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
};

}  // namespace ocsp::learning
