// From values for some columns to a whole solution.
#pragma once

#include "learning/optimizer.hpp"

namespace ocsp::learning {

// The best that so much work finds among the points that agree with the values.
inline std::optional<Point> complete(Program program, const std::vector<int>& columns,
                                     const Point& values, Monitor& monitor, int64_t work) {
    for (size_t place = 0; place < columns.size(); ++place)
        program.lower[columns[place]] = program.upper[columns[place]] = values[place];
    Optimizer optimizer(program, 0);
    size_t size = program.terms.size() + program.columns();
    for (const Resource& resource : program.resources)
        size += resource.tasks.size() * resource.tasks.size() / 10;
    optimizer.advance(monitor, work + 300 * int64_t(size));
    return optimizer.best();
}

}  // namespace ocsp::learning
