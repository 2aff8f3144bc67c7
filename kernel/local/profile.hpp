// The load that tasks put on a resource over time.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "local/random.hpp"

namespace ocsp::local {

class Profile {
public:
    struct Step {
        int64_t from, to, load;
    };

    // `value` gives each task's start, duration and demand in turn. The ends are sorted by
    // insertion, since few have moved since the last time.
    template <class Value>
    void update(size_t tasks, Value value, int64_t& work) {
        const bool is_first = ends_.empty();
        for (size_t end = ends_.size(); end < 2 * tasks; ++end) ends_.push_back({0, 0, end});
        for (End& end : ends_) {
            const size_t place = 3 * (end.index / 2);
            const int64_t duration = std::max<int64_t>(value(place + 1), 0);
            end.time = value(place) + (end.index & 1 ? duration : 0);
            end.change = end.index & 1 ? -value(place + 2) : value(place + 2);
        }
        if (is_first) std::sort(ends_.begin(), ends_.end());
        for (auto next = ends_.begin(); next != ends_.end(); ++next)
            if (next != ends_.begin() && *next < next[-1]) {
                const auto place = std::upper_bound(ends_.begin(), next, *next);
                work += next - place;
                std::rotate(place, next, next + 1);
            }
        steps_.clear();
        int64_t load = 0;
        for (size_t k = 0; k + 1 < ends_.size(); ++k)
            if ((load += ends_[k].change) && ends_[k].time < ends_[k + 1].time)
                steps_.push_back({ends_[k].time, ends_[k + 1].time, load});
        work += 10 + 6 * int64_t(ends_.size());
    }

    // Those with a load, in the order of time.
    const std::vector<Step>& steps() const { return steps_; }

    int64_t peak() const {
        int64_t peak = 0;
        for (const Step& step : steps_) peak = std::max(peak, step.load);
        return peak;
    }

    int64_t overlap() const {
        int64_t time = 0;
        for (const auto& [from, to, load] : steps_) time += load * (load - 1) / 2 * (to - from);
        return time;
    }

    int64_t overload(int64_t capacity) const {
        int64_t area = std::max<int64_t>(-capacity, 0);
        capacity += area;
        for (const auto& [from, to, load] : steps_)
            area += std::max<int64_t>(load - capacity, 0) * (to - from);
        return area;
    }

    std::optional<Step> some_step_above(int64_t limit, Random& random) const {
        std::optional<Step> chosen;
        size_t count = 0;
        for (const Step& step : steps_)
            if (step.load > limit && !random.below(++count)) chosen = step;
        return chosen;
    }

private:
    struct End {
        int64_t time, change;
        size_t index;  // twice the task's, and one more for its finish

        bool operator<(const End& other) const { return time < other.time; }
    };

    std::vector<End> ends_;
    std::vector<Step> steps_;
};

}  // namespace ocsp::local
