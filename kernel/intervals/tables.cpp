#include "intervals/tables.hpp"

namespace ocsp::intervals {

namespace {

constexpr int FAN_BITS = 3, FAN = 1 << FAN_BITS;
constexpr double MOST_SCANNED = 4096;  // cells

double volume(const Interval* box, size_t axes) {
    double cells = 1;
    for (size_t axis = 0; axis < axes; ++axis) cells *= double(box[axis].high - box[axis].low + 1);
    return cells;
}

// Range minima and maxima, by a tree in which each block sums up `FAN` of the level below.
class Curve : public Table {
public:
    Curve(std::vector<Number> entries, std::vector<Number> starts)
        : entries_(std::move(entries)), starts_(std::move(starts)) {
        OCSP_ASSERT(starts_.empty() || (starts_.size() == entries_.size() && !starts_[0]));
        OCSP_ASSERT(std::is_sorted(starts_.begin(), starts_.end()));
        for (Number size = Number(entries_.size()); size > 1;
             size = Number(levels_.back().size())) {
            std::vector<Interval> level((size + FAN - 1) / FAN, NOTHING);
            for (Number place = 0; place < size; ++place)
                level[place / FAN] = level[place / FAN] | block(levels_.size(), place);
            levels_.push_back(std::move(level));
        }
    }

    Interval extent(const Interval* box, int64_t& work) const override {
        Interval extent = NOTHING;
        Number first = step_at(box->low), end = step_at(box->high) + 1;
        for (size_t level = 0; first < end; ++level, first /= FAN, end /= FAN) {
            while (first < end && first % FAN) extent = extent | block(level, first++);
            while (first < end && end % FAN) extent = extent | block(level, --end);
            work += 3 * FAN;
        }
        return extent;
    }

    Interval trimmed(Interval indices, Interval wanted, int64_t& work) const override {
        const Interval steps{step_at(indices.low), step_at(indices.high)};
        const Number first = find(steps.low, 1, steps, wanted, work);
        if (first > steps.high) return NOTHING;
        const Number last = find(steps.high, -1, steps, wanted, work);
        if (starts_.empty()) return {first, last};
        return indices & Interval{starts_[first], last < steps.high ? starts_[last + 1] - 1 : TOP};
    }

private:
    Interval block(size_t level, Number place) const {
        return level ? levels_[level - 1][place] : point(entries_[place]);
    }

    Number step_at(Number index) const {
        if (starts_.empty()) return index;
        return std::upper_bound(starts_.begin(), starts_.end(), index) - starts_.begin() - 1;
    }

    // The next step in that direction whose entry is wanted, or one outside `steps`.
    Number find(Number step, int direction, Interval steps, Interval wanted, int64_t& work) const {
        const auto misses = [&](size_t level) {
            return (block(level, step >> FAN_BITS * level) & wanted).is_empty();
        };
        while (steps.has(step) && misses(0)) {
            size_t level = 0;
            while (level < levels_.size() && misses(level + 1)) ++level;
            const Number within = (Number(1) << FAN_BITS * level) - 1;
            step = direction > 0 ? (step | within) + 1 : (step & ~within) - 1;
            work += 6 + 2 * int64_t(level);
        }
        return step;
    }

    const std::vector<Number> entries_, starts_;
    std::vector<std::vector<Interval>> levels_;
};

class Dense : public Table {
public:
    Dense(std::vector<Number> entries, std::vector<Number> shape)
        : entries_(std::move(entries)), shape_(std::move(shape)) {
        for (Number entry : entries_) whole_ = whole_ | point(entry);
    }

    Interval extent(const Interval* box, int64_t& work) const override {
        const double cells = volume(box, shape_.size());
        if (cells > MOST_SCANNED) return whole_;
        work += 3 * int64_t(cells + double(shape_.size()));
        return scan(box, 0, 0);
    }

private:
    Interval scan(const Interval* box, size_t axis, Number cell) const {
        if (axis == shape_.size()) return point(entries_[cell]);
        Interval extent = NOTHING;
        for (Number index = box[axis].low; index <= box[axis].high; ++index)
            extent = extent | scan(box, axis + 1, cell * shape_[axis] + index);
        return extent;
    }

    const std::vector<Number> entries_, shape_;
    Interval whole_ = NOTHING;
};

class Sparse : public Table {
public:
    Sparse(std::vector<Number> entries, std::vector<Number> rows, int axes, Number otherwise)
        : entries_(std::move(entries)), rows_(std::move(rows)), axes_(axes), otherwise_(otherwise) {
        OCSP_ASSERT(rows_.size() == entries_.size() * axes_);
    }

    Interval extent(const Interval* box, int64_t& work) const override {
        const auto is_inside = [](Interval interval, Number index) { return interval.has(index); };
        Interval extent = NOTHING;
        double listed = 0;
        for (size_t row = 0; row < entries_.size(); ++row)
            if (std::equal(box, box + axes_, &rows_[row * axes_], is_inside))
                extent = extent | point(entries_[row]), ++listed;
        work += int64_t(3 * entries_.size() + axes_);
        return listed < volume(box, axes_) ? extent | point(otherwise_) : extent;
    }

private:
    const std::vector<Number> entries_, rows_;
    const size_t axes_;
    const Number otherwise_;
};

}  // namespace

std::shared_ptr<Table> curve(std::vector<Number> entries, std::vector<Number> starts) {
    return std::make_shared<Curve>(std::move(entries), std::move(starts));
}

std::shared_ptr<Table> dense(std::vector<Number> entries, std::vector<Number> shape) {
    return std::make_shared<Dense>(std::move(entries), std::move(shape));
}

std::shared_ptr<Table> sparse(std::vector<Number> entries, std::vector<Number> rows, int axes,
                              Number otherwise) {
    return std::make_shared<Sparse>(std::move(entries), std::move(rows), axes, otherwise);
}

}  // namespace ocsp::intervals
