// Assertions of invariants. Every build compiles them, and only the sanitizer build runs them.
#pragma once

#include <stdexcept>
#include <string>

namespace ocsp {

#ifdef OCSP_ASSERTIONS
constexpr bool ASSERTIONS = true;
#else
constexpr bool ASSERTIONS = false;
#endif

// It throws, where `assert` would abort, so that the failing test can show its input.
[[noreturn]] inline void fail_assertion(const char* file, int line, const char* condition) {
    throw std::logic_error(std::string(file) + ":" + std::to_string(line) +
                           ": assertion failed: " + condition);
}

}  // namespace ocsp

#define OCSP_ASSERT(...)                         \
    (!ocsp::ASSERTIONS || (__VA_ARGS__) ? void() \
                                        : ocsp::fail_assertion(__FILE__, __LINE__, #__VA_ARGS__))
