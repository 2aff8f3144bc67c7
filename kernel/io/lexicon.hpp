// Text as numbers that stand for its words, so that each distinct word is parsed only once.
#pragma once

#include <algorithm>
#include <string>

#include "io/scan.hpp"

namespace ocsp {

class Lexicon {
public:
    // The number of each whitespace-separated word. New words get the next numbers.
    std::vector<int32_t> scan(std::string_view text) {
        std::vector<int32_t> numbers;
        const char* const end = text.data() + text.size();
        for (const char* at = text.data(); (at = std::find_if_not(at, end, is_space)) != end;) {
            const char* const start = at;
            at = std::find_if(at, end, is_space);
            numbers.push_back(number_of({start, size_t(at - start)}));
        }
        return numbers;
    }

    size_t size() const { return starts_.size() - 1; }
    std::string_view word(size_t number) const {
        return {letters_.data() + starts_[number], starts_[number + 1] - starts_[number]};
    }

private:
    static constexpr int32_t VACANT = -1;

    int32_t number_of(std::string_view text) {
        if (2 * size() >= slots_.size()) {
            slots_.assign(std::max<size_t>(4 * slots_.size(), 64), VACANT);
            for (size_t number = 0; number < size(); ++number) slot(word(number)) = int32_t(number);
        }
        int32_t& number = slot(text);
        if (number == VACANT) {
            number = int32_t(size());
            letters_ += text;
            starts_.push_back(letters_.size());
        }
        return number;
    }

    // Open addressing, in a table whose size is a power of two.
    int32_t& slot(std::string_view text) {
        for (size_t place = std::hash<std::string_view>()(text);; ++place)
            if (int32_t& number = slots_[place & (slots_.size() - 1)];
                number == VACANT || word(number) == text)
                return number;
    }

    std::string letters_;
    std::vector<size_t> starts_ = {0};
    std::vector<int32_t> slots_;
};

// Renumbers codes below a limit from 0, in the order of their appearance.
class Palette {
public:
    explicit Palette(size_t limit) : places_(limit, -1) {}

    // Returns the distinct codes, and each code's place among them.
    std::pair<std::vector<int32_t>, std::vector<int32_t>> of(const int32_t* codes, size_t count) {
        std::vector<int32_t> distinct, places(count);
        for (size_t cell = 0; cell < count; ++cell) {
            int32_t& place = places_.at(codes[cell]);
            if (place < 0) place = int32_t(distinct.size()), distinct.push_back(codes[cell]);
            places[cell] = place;
        }
        for (int32_t code : distinct) places_[code] = -1;
        return {std::move(distinct), std::move(places)};
    }

private:
    std::vector<int32_t> places_;
};

}  // namespace ocsp
