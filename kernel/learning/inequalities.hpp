// Linear inequalities, which narrow their columns and explain that only when asked.
#pragma once

#include <optional>

#include "learning/program.hpp"

namespace ocsp::learning {

class Inequalities {
public:
    explicit Inequalities(Domains& domains)
        : domains_(domains), occurrences_(2 * domains.columns()) {}

    // At the root: the terms, on different columns, add up to at most `limit`. Returns its index.
    Reason add(Terms terms, int64_t limit);
    // At the root.
    void lower_limit(Reason row, int64_t limit);
    // The least that its terms can add up to now.
    int64_t least(Reason row) const { return limits_[row] - rows_[row].slack; }

    // Takes an event into the slacks, or out of them again.
    void note(const Event& event, int64_t& work);
    void forget(const Event& event);

    bool has_pending() const { return next_ < pending_.size(); }
    // With all events noted: sets what one pending row implies. Returns it if it has failed.
    std::optional<Reason> propagate(int64_t& work);
    void clear_pending();

    // Appends atoms that held before an event, and with the row imply `implied`, or else a
    // contradiction. They are as few and as weak as the row's surplus allows.
    void explain(Reason row, std::optional<Atom> implied, int event, std::vector<Atom>& causes,
                 int64_t& work);

    size_t length(Reason row) const { return rows_[row].end - rows_[row].begin; }

private:
    struct Row {
        int64_t slack;
        int64_t widest;  // the greatest reach; with as much slack, nothing follows
        uint32_t begin, end;
        bool is_pending;
    };
    // Those of a row come in the order of their reach, the factor times the column's first range.
    struct Entry : Term {
        int64_t reach;
    };
    struct Occurrence {
        Reason row;
        int64_t factor;
    };

    void wake(Reason row);

    Domains& domains_;
    std::vector<Row> rows_;
    std::vector<int64_t> limits_, factors_;
    std::vector<Entry> entries_;
    std::vector<std::vector<Occurrence>> occurrences_;
    std::vector<Reason> pending_;
    size_t next_ = 0;
};

}  // namespace ocsp::learning
