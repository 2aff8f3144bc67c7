// The readers' inner loop: splitting text into integers.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace ocsp {

constexpr int MOST_DIGITS = 18;  // any such number fits in 63 bits

inline constexpr auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };

// Appends a number for each whitespace-separated token. A token that is not an integer of up to
// `MOST_DIGITS` gives `marked` if it is `mark`, and otherwise gives `odd` and is appended to
// `words`.
inline void scan(std::string_view text, std::string_view mark, int64_t marked, int64_t odd,
                 std::vector<int64_t>& numbers, std::vector<std::string_view>& words) {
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
        const bool fits = at > digits && at - digits <= MOST_DIGITS;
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

}  // namespace ocsp
