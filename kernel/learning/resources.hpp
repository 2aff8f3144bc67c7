// Cumulative resources, with the explanations of Schutt, Feydy, Stuckey and Wallace (2011).
//
// Both propagators see each task at its least duration and demand. They only ever delay starts, and
// do the same for ends by running time backwards.
#pragma once

#include "learning/propagators.hpp"

namespace ocsp::learning {

class ResourcePropagator : public Propagator {
public:
    explicit ResourcePropagator(const Resource& resource) : resource_(resource) {}

    std::vector<Quantity> watched() const override;

protected:
    struct Item {
        Quantity start;  // in the present direction of time
        int64_t earliest, latest, duration, demand;

        int64_t last_end() const { return latest + duration; }
        int64_t energy() const { return duration * demand; }
    };

    // Makes an item of each task.
    void read(Inferences& inferences, bool is_backward);
    // The causes that the item has its size, and starts within these times.
    void because_placed(Inferences& inferences, int item, int64_t from, int64_t to) const;

    static constexpr int64_t NEVER = int64_t(1) << 61;

    const Resource& resource_;
    std::vector<Item> items_;
    int64_t capacity_ = 0;
};

// Where a task runs however it is placed, it leaves less room to the others.
class Timetable : public ResourcePropagator {
public:
    using ResourcePropagator::ResourcePropagator;

    bool propagate(Inferences& inferences) override;

private:
    struct Step {
        int64_t time, load;  // until the next
    };

    void build_profile();
    bool limit_sizes(Inferences& inferences);
    bool delay(Inferences& inferences, int item);
    size_t step_at(int64_t time) const;
    void because_loaded(Inferences& inferences, int64_t from, int64_t to, int64_t load, int other);

    std::vector<Step> profile_;
    std::vector<std::vector<int>> runners_;  // by step
    bool has_runners_ = false;
};

// The tasks that lie within a window take energy, and what is left may be too little for another
// to start early. That is overload checking, and edge finding in its extended form.
class EdgeFinder : public ResourcePropagator {
public:
    explicit EdgeFinder(const Resource& resource);

    bool propagate(Inferences& inferences) override;
    bool is_slow() const override { return true; }

private:
    bool sweep(Inferences& inferences, bool is_backward);
    void because_filled(Inferences& inferences, int64_t from, int64_t to, int64_t energy);

    std::vector<int>
        by_start_[2];  // in each direction, the latest first; kept, as it changes little
    std::vector<int64_t> ends_;
    int idle_ = 0, skipped_ = 0;  // calls
};

}  // namespace ocsp::learning
