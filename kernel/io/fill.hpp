// The readers' inner loop for tables that list their tuples.
#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace ocsp {

// Fills a dense table from `count` tuples, each its values and then its cost, with the costs in
// `levels` and for each cell the index of its own. Returns false if a number is out of range.
inline bool fill_table(const int64_t* tuples, size_t count, const std::vector<int64_t>& shape,
                       int64_t otherwise, int64_t limit, std::vector<int64_t>& levels,
                       std::vector<int32_t>& codes) {
    size_t size = 1;
    for (int64_t length : shape) size *= length;
    std::vector<int64_t> costs(size, std::min(otherwise, limit));
    for (; count--; ++tuples) {
        size_t cell = 0;
        for (int64_t length : shape) {
            if (*tuples < 0 || *tuples >= length) return false;
            cell = cell * length + *tuples++;
        }
        if (*tuples < 0) return false;
        costs[cell] = std::min(*tuples, limit);
    }
    std::unordered_map<int64_t, int32_t> known;
    codes.resize(size);
    for (size_t cell = 0; cell < size; ++cell) {
        if (cell && costs[cell] == costs[cell - 1]) {
            codes[cell] = codes[cell - 1];
            continue;
        }
        codes[cell] = known.try_emplace(costs[cell], int32_t(levels.size())).first->second;
        if (known.size() > levels.size()) levels.push_back(costs[cell]);
    }
    return true;
}

}  // namespace ocsp
