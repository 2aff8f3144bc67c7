// The readers' inner loops: splitting text into integers, and those into tables.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ocsp {

// Appends a number for each whitespace-separated token. A token that is not an integer of up to
// 18 digits gives `marked` if it is `mark`, and otherwise gives `odd` and is appended to `words`.
inline void scan(std::string_view text, std::string_view mark, int64_t marked, int64_t odd,
                 std::vector<int64_t>& numbers, std::vector<std::string_view>& words) {
    const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
    const char* at = text.data();
    const char* const end = at + text.size();
    while (at < end) {
        if (is_space(*at)) {
            ++at;
            continue;
        }
        const char* const start = at;
        const bool negative = *at == '-';
        at += negative || *at == '+';
        const char* const digits = at;
        uint64_t magnitude = 0;
        for (; at < end && *at >= '0' && *at <= '9'; ++at) magnitude = 10 * magnitude + (*at - '0');
        const bool fits = at > digits && at - digits <= 18;
        if (at < end && *at == '.')  // as in 7.0
            for (++at; at < end && *at == '0';) ++at;
        if (fits && (at == end || is_space(*at))) {
            numbers.push_back(negative ? -int64_t(magnitude) : int64_t(magnitude));
            continue;
        }
        while (at < end && !is_space(*at)) ++at;
        const std::string_view word(start, at - start);
        numbers.push_back(word == mark ? marked : odd);
        if (word != mark) words.push_back(word);
    }
}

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
