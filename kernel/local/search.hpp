// What the local searches share: running in slices, the best solution, and the choice of style.
#pragma once

#include <numeric>

#include "core/monitor.hpp"
#include "local/indexed_set.hpp"
#include "local/random.hpp"

namespace ocsp::local {

// The index of each variable's label. A domain may be too large for an `int`.
using Point = std::vector<int64_t>;
// In a hint: the variable has no value.
constexpr int64_t UNSET = -1;

class Search {
public:
    virtual ~Search() = default;

    // Goes on for about so much work.
    void advance(Monitor& monitor, int64_t work) {
        for (const int64_t end = monitor.work() + work; monitor.work() < end;)
            monitor.spend(step());
    }

    // Takes a solution from elsewhere, which is better than `best`, as a point to restart from.
    virtual void adopt(const Point& solution) = 0;

    // TOP until there is a solution.
    Cost best_cost() const { return best_cost_; }
    const Point& best() const { return best_; }

protected:
    Search(size_t variables, uint64_t seed) : random_(seed), best_(variables), moved_(variables) {
        for (size_t x = 0; x < variables; ++x) note_move(int(x));
    }

    // Does a little, and returns the work, which is positive.
    virtual int64_t step() = 0;

    void note_move(int x) { moved_.insert(x); }

    // Copies only what has moved since the last time, or a long descent would take quadratic time.
    template <class ValueOf>
    void keep_best(Cost cost, ValueOf value_of) {
        for (int x : moved_) best_[x] = value_of(x);
        moved_.clear();
        best_cost_ = cost;
    }

    Random random_;

private:
    Point best_;
    Cost best_cost_ = TOP;
    IndexedSet moved_;
};

// No one style of search suits all problems. Each gets a round, and after that those that were
// the last to improve on the best solution get the most.
class Roulette {
public:
    explicit Roulette(size_t styles) : merits_(styles) {}

    size_t draw(Random& random) {
        if (draws_++ < merits_.size()) return drawn_ = draws_ - 1;
        const double total = std::accumulate(merits_.begin(), merits_.end(), 0.0);
        double left = random.uniform() * (total + LEAST_MERIT * double(merits_.size()));
        for (drawn_ = 0; drawn_ + 1 < merits_.size(); ++drawn_)
            if ((left -= merits_[drawn_] + LEAST_MERIT) < 0) break;
        return drawn_;
    }

    // The style that was drawn last has succeeded.
    void reward() {
        for (double& merit : merits_) merit *= MEMORY;
        merits_[drawn_] += 1;
    }

private:
    static constexpr double LEAST_MERIT = 0.25, MEMORY = 0.6;

    std::vector<double> merits_;
    size_t draws_ = 0, drawn_ = 0;
};

}  // namespace ocsp::local
