// Adding up dense tables and minimising variables out, block by block so that it vectorises.
#pragma once

#include <limits>

#include "core/monitor.hpp"

namespace ocsp {

constexpr size_t LARGEST_BLOCK = 2048;  // cells, so that the blocks in use stay in the cache

// The narrowest type that holds a problem's ceiling makes its tables smallest and fastest.
template <class Cell>
struct Table {
    std::vector<int> scope;
    std::vector<Cell> cells;

    size_t index(const std::vector<int>& sizes, const Values& values) const {
        size_t index = 0;
        for (int variable : scope) index = index * sizes[variable] + values[variable];
        return index;
    }

    Cell at(const std::vector<int>& sizes, const Values& values) const {
        return cells[index(sizes, values)];
    }
};

// The table on `scope` that has, for each tuple, the least sum of `tables` over all values of the
// `hidden` variables. Sums saturate at `top`, which no cell exceeds and twice which fits in a Cell.
// It is fastest if the tables list their variables in the order of `scope`.
template <class Cell>
Table<Cell> marginal(const std::vector<int>& sizes, const std::vector<const Table<Cell>*>& tables,
                     const std::vector<int>& hidden, const std::vector<int>& scope, Cell top,
                     Monitor& monitor) {
    // The last variables of the scope form a block; the others and the hidden ones step over it.
    size_t split = scope.size(), block = 1, total = 1;
    while (split && (block == 1 || block * sizes[scope[split - 1]] <= LARGEST_BLOCK))
        block *= sizes[scope[--split]];
    const std::vector<int> inner(scope.begin() + split, scope.end());
    std::vector<int> outer(scope.begin(), scope.begin() + split);
    outer.insert(outer.end(), hidden.begin(), hidden.end());
    for (int variable : scope) total *= sizes[variable];

    struct Reader {
        const Cell* at;
        std::vector<ptrdiff_t> jumps;
        std::vector<size_t> offsets;  // of each cell of the block
        bool is_constant, is_contiguous;
        const Cell* gathered_at;
        std::vector<Cell> gathered;
    };
    Odometer step(sizes, outer);
    std::vector<Reader> readers;
    for (const Table<Cell>* table : tables) {
        std::vector<size_t> offsets{0};
        offsets.reserve(block);
        const std::vector<size_t> strides = strides_within(sizes, table->scope, inner);
        for (size_t position = inner.size(); position--;) {
            const size_t known = offsets.size();
            for (size_t cell = known; cell < known * sizes[inner[position]]; ++cell)
                offsets.push_back(offsets[cell - known] + strides[position]);
        }
        const bool is_constant = offsets.back() == 0;
        const bool is_contiguous = strides == strides_within(sizes, inner, inner);
        readers.push_back({table->cells.data(),
                           step.jumps(strides_within(sizes, table->scope, outer)),
                           std::move(offsets),
                           is_constant,
                           is_contiguous,
                           nullptr,
                           {}});
    }

    Table<Cell> result{scope, {}};
    result.cells.reserve(total);
    std::vector<Cell> buffer(block);
    Cell* const sum = buffer.data();
    for (int moved = -1;;) {
        if (moved < int(split)) result.cells.insert(result.cells.end(), block, top);
        Cell shared = 0;
        for (const Reader& reader : readers)
            if (reader.is_constant) shared = std::min<Cell>(shared + *reader.at, top);
        if (shared < top) {
            std::fill_n(sum, block, shared);
            for (Reader& reader : readers) {
                if (reader.is_constant) continue;
                if (!reader.is_contiguous && reader.gathered_at != reader.at) {
                    reader.gathered.resize(block);
                    const Cell* const from = reader.gathered_at = reader.at;
                    std::transform(reader.offsets.begin(), reader.offsets.end(),
                                   reader.gathered.begin(), [from](size_t at) { return from[at]; });
                }
                const Cell* const cells = reader.is_contiguous ? reader.at : reader.gathered.data();
                for (size_t i = 0; i < block; ++i) sum[i] = std::min<Cell>(sum[i] + cells[i], top);
            }
            Cell* const least = &result.cells[result.cells.size() - block];
            for (size_t i = 0; i < block; ++i) least[i] = std::min(least[i], sum[i]);
        }
        monitor.spend(int64_t((8 + block * sizeof(Cell) / 8) * (readers.size() + 1)));
        if ((moved = step.advance()) < 0) return result;
        for (Reader& reader : readers) reader.at += reader.jumps[moved];
    }
}

// The variables of some tables other than `without`, in the order given by `before`.
template <class Cell, class Before>
std::vector<int> joint_scope(const std::vector<const Table<Cell>*>& tables, int without,
                             Before before) {
    std::vector<int> scope;
    for (const Table<Cell>* table : tables)
        for (int variable : table->scope)
            if (variable != without) scope.push_back(variable);
    std::sort(scope.begin(), scope.end(), before);
    scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
    return scope;
}

// Gives a variable the value with the least sum of the tables, whose other variables have theirs.
template <class Cell>
void choose_value(const std::vector<int>& sizes, const std::vector<Table<Cell>>& tables,
                  int variable, Values& values) {
    std::pair<Cost, int> best{std::numeric_limits<Cost>::max(), 0};
    for (int& value = values[variable] = 0; value < sizes[variable]; ++value) {
        Cost sum = 0;
        for (const Table<Cell>& table : tables) sum = plus(sum, Cost(table.at(sizes, values)));
        best = std::min(best, {sum, value});
    }
    values[variable] = best.second;
}

template <class Cell>
std::vector<const Table<Cell>*> pointers(const std::vector<Table<Cell>>& tables) {
    std::vector<const Table<Cell>*> result;
    for (const Table<Cell>& table : tables) result.push_back(&table);
    return result;
}

}  // namespace ocsp
