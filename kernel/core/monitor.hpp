// An engine's link to whoever runs it: bounds in and out, counted work, and the request to stop.
#pragma once

#include <atomic>
#include <functional>
#include <stdexcept>

#include "core/network.hpp"
#include "core/techniques.hpp"

namespace ocsp {

struct Halted : std::exception {};      // after `halt`
struct OverBudget : std::exception {};  // past `budget`

class Monitor {
public:
    // Takes the work done since the last call, the floor, and the cost and values of a better
    // solution, which are TOP and empty if there is none. Returns the ceiling, or throws.
    using Exchange = std::function<Cost(int64_t, Cost, Cost, const Values&)>;

    Monitor(Cost ceiling, Exchange exchange) : ceiling_(ceiling), exchange_(std::move(exchange)) {}

    // Only solutions that cost less are of interest. It never rises.
    Cost ceiling() const { return ceiling_; }
    int64_t work() const { return work_; }

    // The solution waits here until the next report.
    void offer(Cost cost, const Values& values) {
        if (cost >= ceiling_) return;
        ceiling_ = found_ = cost;
        values_ = values;
        due_ = std::min(due_, reported_ + SOLUTION_PERIOD);
    }

    void lower_ceiling(Cost cost) { ceiling_ = std::min(ceiling_, cost); }
    bool has_news() const { return found_ < TOP; }

    // No solution costs less than the smaller of this and the ceiling.
    void raise_floor(Cost cost) { floor_ = std::max(floor_, cost); }

    // A unit of work takes about a nanosecond: the numbers that callers pass are estimates for the
    // loops beside them. Work is counted and never timed, so that a run repeats exactly. Throws if
    // the engine is to stop.
    void spend(int64_t work) {
        if (halted_.load(std::memory_order_relaxed)) throw Halted();
        if ((work_ += work) >= due_) report();
        if (work_ > budget) throw OverBudget();
    }

    // Hands over the work, the floor and any new solution, and learns of a lower ceiling.
    void report() {
        const Cost ceiling = exchange_(work_ - reported_, floor_, found_, values_);
        ceiling_ = std::min(ceiling_, ceiling);
        found_ = TOP;
        values_.clear();
        reported_ = work_;
        due_ = work_ + REPORT_PERIOD;
    }

    // Notes that a technique has fired.
    void count(Technique technique, int64_t times = 1) { counters_[size_t(technique)] += times; }
    const auto& counters() const { return counters_; }

    // The one method that another thread may call.
    void halt() { halted_ = true; }

    int64_t budget = INT64_MAX;  // for `work`

private:
    // The work between reports, each of which takes the GIL; it is less with a solution waiting.
    static constexpr int64_t REPORT_PERIOD = 20'000'000, SOLUTION_PERIOD = REPORT_PERIOD / 8;

    Cost ceiling_, floor_ = 0, found_ = TOP;
    Values values_;
    Exchange exchange_;
    int64_t work_ = 0, reported_ = 0, due_ = REPORT_PERIOD;
    std::array<int64_t, TECHNIQUE_NAMES.size()> counters_{};
    std::atomic<bool> halted_ = false;
};

}  // namespace ocsp
