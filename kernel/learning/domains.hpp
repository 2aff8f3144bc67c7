// The limits of integer columns, with the trail of how they came about.
#pragma once

#include <cstdint>
#include <vector>

namespace ocsp::learning {

// The view 2j is column j, and 2j + 1 its negative. So every limit is a lower one.
using View = int32_t;

inline int column_of(View view) { return view >> 1; }

// The statement that a view is at least so much. It plays the part of a literal.
struct Atom {
    View view;
    int32_t least;

    Atom operator~() const { return {view ^ 1, 1 - least}; }
};

// A row's index, the complement of a clause's address, the number of an inference, or this.
using Reason = int32_t;
constexpr Reason DECISION = INT32_MAX;

constexpr int NO_EVENT = -1;

struct Event {
    View view;
    int32_t before, after;
    int previous;  // on the same view
    Reason reason;
    int level;
};

class Domains {
public:
    Domains(const std::vector<int32_t>& lower, const std::vector<int32_t>& upper)
        : last_(2 * lower.size(), NO_EVENT) {
        for (size_t column = 0; column < lower.size(); ++column)
            least_.push_back(lower[column]), least_.push_back(-upper[column]);
        at_root_ = least_;
    }

    int columns() const { return int(least_.size() / 2); }
    int32_t least(View view) const { return least_[view]; }
    int32_t most(View view) const { return -least_[view ^ 1]; }
    int32_t least_at_root(View view) const { return at_root_[view]; }
    bool is_fixed(int column) const { return least(2 * column) == most(2 * column); }
    bool holds(Atom atom) const { return least_[atom.view] >= atom.least; }
    bool fails(Atom atom) const { return holds(~atom); }

    const std::vector<Event>& trail() const { return trail_; }
    int size() const { return int(trail_.size()); }
    int level() const { return int(level_starts_.size()); }
    // Where the trail ended at a level below the present one.
    int end_of(int level) const { return level_starts_[level]; }

    // The event that made an atom hold, unless it holds at the root.
    int cause(Atom atom) const {
        int event = last_[atom.view];
        while (event != NO_EVENT && trail_[event].before >= atom.least)
            event = trail_[event].previous;
        return event;
    }

    int32_t least_before(View view, int event) const {
        int32_t least = least_[view];
        for (int later = last_[view]; later >= event; later = trail_[later].previous)
            least = trail_[later].before;
        return least;
    }

    // The atom must neither hold nor fail.
    void set(Atom atom, Reason reason) {
        if (reason == DECISION) level_starts_.push_back(size());
        trail_.push_back(
            {atom.view, least_[atom.view], atom.least, last_[atom.view], reason, level()});
        least_[atom.view] = atom.least;
        last_[atom.view] = size() - 1;
    }

    void undo_last() {
        const Event& event = trail_.back();
        least_[event.view] = event.before;
        last_[event.view] = event.previous;
        if (event.reason == DECISION) level_starts_.pop_back();
        trail_.pop_back();
    }

    // At level 0: what holds now holds for good, and needs no history.
    void settle() {
        for (const Event& event : trail_)
            at_root_[event.view] = least_[event.view], last_[event.view] = NO_EVENT;
        trail_.clear();
    }

private:
    std::vector<int32_t> least_, at_root_;
    std::vector<int> last_, level_starts_;
    std::vector<Event> trail_;
};

}  // namespace ocsp::learning
