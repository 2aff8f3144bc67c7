// Tables of numbers, as functions that can be bounded over a box of their indices.
#pragma once

#include <memory>

#include "intervals/interval.hpp"

namespace ocsp::intervals {

// Each method adds what it does to `work`.
class Table {
public:
    virtual ~Table() = default;
    // Limits on the entries in a box, which has an interval for each axis. Exact at a point.
    virtual Interval extent(const Interval* box, int64_t& work) const = 0;
    // Of a table with one axis: from the first to the last index whose entry is `wanted`.
    virtual Interval trimmed(Interval indices, Interval /*wanted*/, int64_t& /*work*/) const {
        return indices;
    }
};

// One axis, in steps: entry i holds from `starts[i]` on or, if there are no starts, at index i
// alone. Its extent is exact, and takes logarithmic time.
std::shared_ptr<Table> curve(std::vector<Number> entries, std::vector<Number> starts);
// The last axis changes fastest. Its extent is exact over small boxes.
std::shared_ptr<Table> dense(std::vector<Number> entries, std::vector<Number> shape);
// An entry for each of the distinct rows, and `otherwise` for all other tuples.
std::shared_ptr<Table> sparse(std::vector<Number> entries, std::vector<Number> rows, int axes,
                              Number otherwise);

}  // namespace ocsp::intervals
