// Clauses over atoms, given and learnt, with two watched atoms each.
#pragma once

#include <optional>

#include "learning/domains.hpp"

namespace ocsp::learning {

class Clauses {
public:
    static constexpr int GIVEN = 0;  // in place of a glue

    explicit Clauses(Domains& domains) : domains_(domains), watches_(2 * domains.columns()) {}

    // Takes two or more atoms on different views, of which the first two were the last to fail.
    // The glue is the number of levels among them (Audemard and Simon, 2009).
    Reason add(const std::vector<Atom>& atoms, int glue);

    // Sets what an event implies. Returns a clause that has failed, if any.
    std::optional<Reason> propagate(Event event, int64_t& work);

    // Appends the negations of its atoms, but for that on the view that it has `implied`.
    void explain(Reason clause, View implied, std::vector<Atom>& causes);

    // At the root, with nothing left to propagate: forgets half of the less useful learnt ones.
    void reduce(int64_t& work);

    size_t bytes() const { return arena_.size() * sizeof(Atom); }

private:
    struct Watch {
        int32_t trigger;  // the watched atom fails when the list's view reaches this
        uint32_t address : 31, is_binary : 1;
        Atom blocker;  // another of its atoms
    };

    // A clause's atoms follow a header that has the form of an atom. It holds their number, and
    // twice the glue, plus 1 if the clause was used since the last reduction.
    int32_t& length(size_t address) { return arena_[address].view; }
    int32_t& marks(size_t address) { return arena_[address].least; }
    Atom* atoms(size_t address) { return &arena_[address + 1]; }

    void watch(Atom atom, Atom other, size_t address);

    Domains& domains_;
    std::vector<Atom> arena_;
    std::vector<std::vector<Watch>> watches_;
};

}  // namespace ocsp::learning
