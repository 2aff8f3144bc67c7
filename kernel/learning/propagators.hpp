// Constraints that are no rows. They explain what they infer at once, as they infer it.
#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "learning/program.hpp"

namespace ocsp::learning {

// The reasons from here up to `DECISION` are those of inferences.
constexpr Reason INFERRED = 1 << 30;

class Inferences {
public:
    explicit Inferences(Domains& domains) : domains_(domains) {}

    int64_t least(const Quantity& q) const { return q.offset + q.factor * domains_.least(q.view); }
    int64_t most(const Quantity& q) const { return q.offset + q.factor * domains_.most(q.view); }
    int level() const { return domains_.level(); }

    // Notes a cause of the next inference: that the quantity is at least so much, as it is.
    void because(const Quantity& quantity, int64_t least);
    // The causes imply that the quantity is at least so much. Returns whether it can be.
    bool infer(const Quantity& quantity, int64_t least);

    // Of the last inference, which after a failure is the conflict.
    Reason reason() const { return INFERRED + Reason(spans_.size()) - 1; }
    void explain(Reason reason, std::vector<Atom>& causes) const;
    // Drops the explanations of the events that the trail no longer has.
    void trim();

    int64_t work = 0;

private:
    struct Span {
        size_t end;
        int event;
    };

    Domains& domains_;
    std::vector<Atom> atoms_;
    std::vector<Span> spans_;
};

class Propagator {
public:
    virtual ~Propagator() = default;

    // What it is to be woken by, whenever the least value rises.
    virtual std::vector<Quantity> watched() const = 0;
    // Says which of those it was.
    virtual void notice(int) {}
    // Returns whether there was no conflict. It has to find one only if all its columns are fixed.
    virtual bool propagate(Inferences& inferences) = 0;
    // Whether it should wait for all that are not.
    virtual bool is_slow() const { return false; }
};

class Propagators {
public:
    Propagators(const Program& program, Domains& domains);

    void note(const Event& event) {
        if (watchers_.empty()) return;
        for (const auto& [index, place] : watchers_[event.view])
            all_[index]->notice(place), wake(index);
    }

    bool has_pending() const { return !pending_[0].empty() || !pending_[1].empty(); }
    // Runs one that is pending. Returns the conflict, if there is one.
    std::optional<Reason> propagate(int64_t& work);
    void clear_pending();

    Inferences inferences;

private:
    void wake(int index);

    std::vector<std::unique_ptr<Propagator>> all_;
    std::vector<std::vector<std::pair<int, int>>> watchers_;  // by view
    std::vector<char> is_pending_;
    std::deque<int> pending_[2];  // the quick and the slow
};

}  // namespace ocsp::learning
