#include "learning/resources.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace ocsp::learning {

namespace {

// A delay is explained point by point, which makes the most general clauses, in so many steps.
constexpr int64_t MOST_POINTS = 4;
// For so many idle calls of the edge finder it skips one more, up to a limit.
constexpr int IDLE_PER_SKIP = 4, MOST_SKIPS = 200;

}  // namespace

std::vector<Quantity> ResourcePropagator::watched() const {
    std::vector<Quantity> watched = {-resource_.capacity};
    for (const auto& [start, duration, demand] : resource_.tasks)
        watched.insert(watched.end(), {start, -start, duration, demand});
    return watched;
}

void ResourcePropagator::read(Inferences& inferences, bool is_backward) {
    items_.clear();
    for (const Task& task : resource_.tasks) {
        const int64_t duration = std::max<int64_t>(inferences.least(task.duration), 0);
        Quantity start = is_backward ? -task.start : task.start;
        start.offset -= is_backward * duration;
        items_.push_back({start, inferences.least(start), inferences.most(start), duration,
                          std::max<int64_t>(inferences.least(task.demand), 0)});
    }
    capacity_ = inferences.most(resource_.capacity);
    inferences.work += 10 * int64_t(items_.size());
}

void ResourcePropagator::because_placed(Inferences& inferences, int index, int64_t from,
                                        int64_t to) const {
    const Item& item = items_[index];
    if (from > -NEVER) inferences.because(item.start, from);
    if (to < NEVER) inferences.because(-item.start, -to);
    inferences.because(resource_.tasks[index].duration, item.duration);
    if (item.demand) inferences.because(resource_.tasks[index].demand, item.demand);
}

bool Timetable::propagate(Inferences& inferences) {
    for (const bool is_backward : {false, true}) {
        read(inferences, is_backward);
        build_profile();
        inferences.work += 15 * int64_t(profile_.size() + items_.size());
        if (!is_backward && !limit_sizes(inferences)) return false;
        for (int index = 0; index < int(items_.size()); ++index)
            if (!delay(inferences, index)) return false;
    }
    return true;
}

// Its first and last steps have no load, and reach for ever.
void Timetable::build_profile() {
    profile_.assign({{-NEVER, 0}, {NEVER, 0}});
    for (const Item& item : items_)
        if (const int64_t end = item.earliest + item.duration; item.demand && item.latest < end)
            profile_.insert(profile_.end(), {{item.latest, item.demand}, {end, -item.demand}});
    std::sort(profile_.begin(), profile_.end(), [](Step a, Step b) { return a.time < b.time; });
    size_t last = 0;
    for (size_t next = 1; next < profile_.size(); ++next) {
        const Step step = {profile_[next].time, profile_[last].load + profile_[next].load};
        profile_[last += step.time > profile_[last].time] = step;
    }
    profile_.resize(last + 1);
    has_runners_ = false;
}

size_t Timetable::step_at(int64_t time) const {
    const auto is_before = [](int64_t time, Step step) { return time < step.time; };
    return std::upper_bound(profile_.begin(), profile_.end(), time, is_before) - profile_.begin() -
           1;
}

// The capacity holds the peak, and a task that is sure to run somewhere must fit in there.
bool Timetable::limit_sizes(Inferences& inferences) {
    const auto is_lower = [](Step a, Step b) { return a.load < b.load; };
    const auto peak = std::max_element(profile_.begin(), profile_.end(), is_lower);
    if (const int64_t load = std::min(peak->load, capacity_ + 1);
        peak->load && load > inferences.least(resource_.capacity)) {
        const int64_t time = peak->time + (peak[1].time - peak->time - 1) / 2;
        because_loaded(inferences, time, time + 1, load, -1);
        if (!inferences.infer(resource_.capacity, load)) return false;
    }
    for (int index = 0; index < int(items_.size()); ++index) {
        const Item& item = items_[index];
        const Task& task = resource_.tasks[index];
        const int64_t most = inferences.most(task.demand);
        if (!item.duration || (most == item.demand && most <= capacity_)) continue;
        int64_t others = 0, time = 0;
        const int64_t end = item.earliest + item.duration;
        for (size_t k = step_at(item.latest); item.latest < end && profile_[k].time < end; ++k)
            if (profile_[k].load - item.demand > others)
                others = profile_[k].load - item.demand,
                time = std::max(profile_[k].time, item.latest);
        if (most + others <= capacity_) continue;
        inferences.because(task.duration, others ? item.duration : 1);
        inferences.because(-resource_.capacity, -capacity_);
        if (others) {
            inferences.because(item.start, time + 1 - item.duration);
            inferences.because(-item.start, -time);
            because_loaded(inferences, time, time + 1, others, index);
        }
        if (!inferences.infer(-task.demand, others - capacity_)) return false;
    }
    return true;
}

bool Timetable::delay(Inferences& inferences, int index) {
    const Item& item = items_[index];
    if (!item.energy() || item.earliest == item.latest) return true;
    int64_t start = item.earliest;
    for (size_t k = step_at(start); profile_[k].time < start + item.duration; ++k) {
        const auto [from, load] = profile_[k];
        const bool is_own = item.latest <= from && from < item.earliest + item.duration;
        inferences.work += 3;
        if (is_own || load + item.demand <= capacity_) continue;
        for (const int64_t to = profile_[k + 1].time; start < to;) {
            const int64_t time = std::min(to, start + item.duration) - 1;
            start = (to - time) / item.duration < MOST_POINTS ? time + 1 : to;
            because_placed(inferences, index, time + 1 - item.duration, NEVER);
            inferences.because(-resource_.capacity, -capacity_);
            because_loaded(inferences, time, start, capacity_ + 1 - item.demand, index);
            if (!inferences.infer(item.start, start)) return false;
        }
    }
    return true;
}

// The causes that tasks, apart from one `other`, make at least this load throughout a part of a
// step. Which tasks run in each step is worked out only once that is first asked.
void Timetable::because_loaded(Inferences& inferences, int64_t from, int64_t to, int64_t load,
                               int other) {
    if (!std::exchange(has_runners_, true)) {
        runners_.resize(std::max(runners_.size(), profile_.size()));
        for (size_t step = 0; step < profile_.size(); ++step) runners_[step].clear();
        for (int index = 0; index < int(items_.size()); ++index) {
            const Item& item = items_[index];
            const int64_t end = item.earliest + item.duration;
            if (!item.demand || item.latest >= end) continue;
            for (size_t step = step_at(item.latest); profile_[step].time < end; ++step)
                runners_[step].push_back(index);
        }
        inferences.work += 10 * int64_t(items_.size() + profile_.size());
    }
    const std::vector<int>& runners = runners_[step_at(from)];
    int64_t surplus = -load;
    for (int index : runners) surplus += index == other ? 0 : items_[index].demand;
    for (int index : runners) {
        if (index == other) continue;
        if (items_[index].demand <= surplus)
            surplus -= items_[index].demand;
        else
            because_placed(inferences, index, to - items_[index].duration, from);
    }
    inferences.work += 30 + 4 * int64_t(runners.size());
}

EdgeFinder::EdgeFinder(const Resource& resource) : ResourcePropagator(resource) {
    for (std::vector<int>& order : by_start_) {
        order.resize(resource.tasks.size());
        std::iota(order.begin(), order.end(), 0);
    }
}

// It takes quadratic time and on many problems finds little, so below the first decision it runs
// only as often as it pays.
bool EdgeFinder::propagate(Inferences& inferences) {
    if (inferences.level() > 1 && skipped_++ < std::min(idle_ / IDLE_PER_SKIP, MOST_SKIPS))
        return true;
    const Reason before = inferences.reason();
    const bool is_consistent = sweep(inferences, false) && sweep(inferences, true);
    skipped_ = 0;
    idle_ = !is_consistent ? 0 : inferences.reason() != before ? idle_ / 2 : idle_ + (idle_ < 1e6);
    return is_consistent;
}

bool EdgeFinder::sweep(Inferences& inferences, bool is_backward) {
    read(inferences, is_backward);
    std::vector<int>& order = by_start_[is_backward];
    std::sort(order.begin(), order.end(),
              [&](int a, int b) { return items_[a].earliest > items_[b].earliest; });
    ends_.clear();
    for (const Item& item : items_)
        if (item.energy()) ends_.push_back(item.last_end());
    std::sort(ends_.begin(), ends_.end());
    ends_.erase(std::unique(ends_.begin(), ends_.end()), ends_.end());
    inferences.work += int64_t(items_.size()) * (30 + 2 * int64_t(ends_.size()));

    size_t first = order.size();
    for (const int64_t to : ends_) {
        while (first && items_[order[first - 1]].earliest < to) --first;
        // The energy within the window, and the most that another task would add by starting early.
        int64_t energy = 0, intruding = 0;
        int intruder = -1;
        for (size_t place = first; place < order.size(); ++place) {
            const Item& item = items_[order[place]];
            const int64_t from = item.earliest;
            if (item.last_end() <= to)
                energy += item.energy();
            else if (const int64_t part = item.demand * std::min(item.duration, to - from);
                     part > intruding)
                intruding = part, intruder = order[place];
            const int64_t left = capacity_ * (to - from) - energy;
            if (left < 0) {
                because_filled(inferences, from, to, capacity_ * (to - from) + 1);
                return inferences.infer(resource_.capacity, capacity_ + 1);
            }
            if (intruding <= left) continue;
            const Item& late = items_[intruder];
            const int64_t room = left / late.demand;  // for so long it may run within the window
            if (to - room <= inferences.least(late.start)) continue;
            because_filled(inferences, from, to,
                           capacity_ * (to - from) + 1 - (room + 1) * late.demand);
            because_placed(inferences, intruder, from + room + 1 - late.duration, NEVER);
            inferences.because(-resource_.capacity, -capacity_);
            if (!inferences.infer(late.start, to - room)) return false;
        }
    }
    return true;
}

// The causes that tasks take at least this energy within a window.
void EdgeFinder::because_filled(Inferences& inferences, int64_t from, int64_t to, int64_t energy) {
    const auto is_within = [&](const Item& item) {
        return item.earliest >= from && item.last_end() <= to;
    };
    int64_t surplus = -energy;
    for (const Item& item : items_)
        if (is_within(item)) surplus += item.energy();
    for (int index = 0; index < int(items_.size()); ++index) {
        const Item& item = items_[index];
        if (!is_within(item)) continue;
        if (item.energy() <= surplus)
            surplus -= item.energy();
        else
            because_placed(inferences, index, from, to - item.duration);
    }
    inferences.work += 4 * int64_t(items_.size());
}

}  // namespace ocsp::learning
