#include "learning/clauses.hpp"

#include <algorithm>
#include <tuple>

namespace ocsp::learning {

namespace {

// Clauses stay for good up to the first glue, and while they are in use up to the second.
constexpr int LASTING_GLUE = 2, USEFUL_GLUE = 6;

}  // namespace

Reason Clauses::add(const std::vector<Atom>& atoms, int glue) {
    const size_t address = arena_.size();
    arena_.push_back({int32_t(atoms.size()), 2 * glue + 1});
    arena_.insert(arena_.end(), atoms.begin(), atoms.end());
    watch(atoms[0], atoms[1], address);
    watch(atoms[1], atoms[0], address);
    return ~Reason(address);
}

void Clauses::watch(Atom atom, Atom other, size_t address) {
    watches_[atom.view ^ 1].push_back(
        {(~atom).least, uint32_t(address), length(address) == 2, other});
}

std::optional<Reason> Clauses::propagate(Event event, int64_t& work) {
    std::vector<Watch>& watches = watches_[event.view];
    std::optional<Reason> failed;
    auto kept = watches.begin(), next = kept;
    work += 3 * int64_t(watches.size());
    while (next != watches.end() && !failed) {
        Watch& watching = *kept++ = *next++;
        const bool is_triggered =
            event.before < watching.trigger && watching.trigger <= event.after;
        if (!is_triggered || domains_.holds(watching.blocker)) continue;
        if (!watching.is_binary) {
            Atom* const first = atoms(watching.address);
            Atom* const end = first + length(watching.address);
            if (first[0].view == (event.view ^ 1)) std::swap(first[0], first[1]);
            watching.blocker = first[0];
            work += 12;
            if (domains_.holds(first[0])) continue;
            Atom* const open =
                std::find_if(first + 2, end, [&](Atom atom) { return !domains_.fails(atom); });
            work += open - first;
            if (open != end) {
                std::swap(first[1], *open);
                watch(first[1], first[0], (--kept)->address);
                continue;
            }
        }
        if (domains_.fails(watching.blocker))
            failed = ~Reason(watching.address);
        else
            domains_.set(watching.blocker, ~Reason(watching.address));
    }
    watches.erase(kept, next);
    return failed;
}

void Clauses::explain(Reason clause, View implied, std::vector<Atom>& causes) {
    const size_t address = ~clause;
    marks(address) |= 1;
    for (int place = 0; place < length(address); ++place)
        if (const Atom atom = atoms(address)[place]; atom.view != implied) causes.push_back(~atom);
}

void Clauses::reduce(int64_t& work) {
    std::vector<size_t> doubtful;
    for (size_t address = 0; address < arena_.size(); address += 1 + length(address)) {
        const int glue = marks(address) / 2;
        if (glue > (marks(address) & 1 ? USEFUL_GLUE : LASTING_GLUE)) doubtful.push_back(address);
    }
    const auto rank = [&](size_t address) {
        return std::tuple(marks(address) & 1, -marks(address), address);
    };
    std::sort(doubtful.begin(), doubtful.end(),
              [&](size_t one, size_t other) { return rank(one) < rank(other); });
    for (size_t place = 0; place < doubtful.size() / 2; ++place) marks(doubtful[place]) = -1;

    std::vector<Atom> old, open;
    old.swap(arena_);
    for (std::vector<Watch>& watches : watches_) watches.clear();
    for (auto header = old.begin(); header != old.end(); header += 1 + header->view) {
        const auto first = header + 1, end = first + header->view;
        const auto holds = [&](Atom atom) { return domains_.holds(atom); };
        if (header->least < 0 || std::any_of(first, end, holds)) continue;
        open.clear();
        std::copy_if(first, end, std::back_inserter(open),
                     [&](Atom atom) { return !domains_.fails(atom); });
        marks(~add(open, header->least / 2)) &= ~1;
    }
    work += 12 * int64_t(old.size());
}

}  // namespace ocsp::learning
