// Bit scans, which C++17 lacks. The word must not be 0.
#pragma once

#include <cstdint>

#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace ocsp {

constexpr int WORD_BITS = 64;

inline int highest_bit(uint64_t word) {
#ifdef _MSC_VER
    unsigned long bit;
    _BitScanReverse64(&bit, word);
    return int(bit);
#else
    return 63 - __builtin_clzll(word);
#endif
}

}  // namespace ocsp
