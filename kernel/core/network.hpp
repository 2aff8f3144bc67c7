// Cost function networks, and the operations on tables that all engines share.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <utility>
#include <vector>

#include "core/assertions.hpp"

namespace ocsp {

using std::ptrdiff_t;
using std::size_t;

using Cost = int64_t;
using Values = std::vector<int>;
using Scopes = std::vector<std::vector<int>>;

// Forbidden. Three such costs still add up without overflow.
constexpr Cost TOP = Cost(1) << 61;
// No solution of a network costs more, which leaves room for what is shifted between tables.
constexpr Cost LARGEST = Cost(1) << 52;

// What is left of TOP after costs have been taken from it is still at least this.
constexpr Cost NEARLY_TOP = TOP / 2;

inline Cost saturated(Cost cost) { return cost >= NEARLY_TOP ? TOP : cost; }
inline Cost plus(Cost a, Cost b) { return saturated(a + b); }

// Shifting costs back and forth may make amounts grow. Past `LARGEST_DRIFT` their sums could be
// mistaken for TOP, so the engine gives up.
constexpr Cost LARGEST_DRIFT = TOP / 16;

inline void check_drift(Cost amount) {
    if (std::abs(amount) > LARGEST_DRIFT) throw std::overflow_error("costs have drifted too far");
}

// A dense function has a cost for each tuple, its last variable changing fastest. A sparse one
// has a cost for each of its distinct `rows`, and all other tuples cost `otherwise`.
struct Function {
    std::vector<int> scope;  // ascending
    std::vector<Cost> costs;
    bool sparse = false;
    std::vector<int> rows = {};
    Cost otherwise = 0;

    int arity() const { return int(scope.size()); }
    const int* row(size_t index) const { return rows.data() + index * scope.size(); }
    int position(int variable) const {
        return int(std::find(scope.begin(), scope.end(), variable) - scope.begin());
    }
};

// An assignment costs the constant, plus a unary cost for each variable, plus a cost from each
// function. No cost is negative, though after virtual arc consistency the constant may be.
struct Network {
    explicit Network(std::vector<int> sizes = {});

    std::vector<int> sizes;  // variable x has the values from 0 to sizes[x] - 1
    Cost constant = 0;
    std::vector<std::vector<Cost>> unary;
    std::vector<Function> functions;  // each of two variables or more

    int count() const { return int(sizes.size()); }
    Scopes scopes() const;
    // The number of tuples, which may be beyond any integer.
    double cells(const std::vector<int>& scope) const;
    std::vector<size_t> strides(const std::vector<int>& scope) const;
    Cost cost(const Function& function, const Values& values) const;
    Cost cost(const Values& values) const;

    // Asserts what is said above of scopes, tables and costs.
    void assert_valid() const;

    // Its scope may be of any size and in any order. A small sparse function is made dense.
    void add(Function function);
    // The literal 1 says that variable 0 has value 1, and -1 that it has value 0, as in DIMACS.
    void add_clause(std::vector<int> literals, Cost cost);
    // The same costs, dense, over a scope that includes the function's own, in any order.
    Function spread(const Function& function, std::vector<int> scope) const;
    // For each function, its mean cost relative to the others', so that they average 1.
    std::vector<double> tightness() const;
    // The given variables, renumbered in that order, with the given functions among them.
    Network part(const std::vector<int>& variables, const std::vector<int>& chosen) const;
    // The variables of each connected component, the most tightly constrained first.
    std::vector<std::vector<int>> components() const;
    // Each component as its variables and a network of its own. The constant is left out.
    std::vector<std::pair<std::vector<int>, Network>> split() const;
};

// Steps through the tuples of a scope in the order of a dense table.
class Odometer {
public:
    Odometer(const std::vector<int>& sizes, const std::vector<int>& scope) : digits(scope.size()) {
        for (int variable : scope) limits_.push_back(sizes[variable]);
    }

    // The position that went up, while all later ones went back to 0; or -1 after the last tuple.
    int advance() {
        int position = int(digits.size()) - 1;
        for (; position >= 0 && ++digits[position] == limits_[position]; --position)
            digits[position] = 0;
        return position;
    }

    // What `advance` adds to an index with these strides, for each position that it may return.
    std::vector<ptrdiff_t> jumps(const std::vector<size_t>& strides) const {
        std::vector<ptrdiff_t> jumps(strides.size());
        ptrdiff_t unwound = 0;
        for (size_t position = strides.size(); position--;) {
            jumps[position] = ptrdiff_t(strides[position]) - unwound;
            unwound += ptrdiff_t(strides[position]) * (limits_[position] - 1);
        }
        return jumps;
    }

    std::vector<int> digits;

private:
    std::vector<int> limits_;
};

// The stride in a dense table on `own` of each variable of `scope`: 0 if it is not in the table.
std::vector<size_t> strides_within(const std::vector<int>& sizes, const std::vector<int>& own,
                                   const std::vector<int>& scope);

}  // namespace ocsp
