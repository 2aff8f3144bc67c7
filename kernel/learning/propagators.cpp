#include "learning/propagators.hpp"

#include <algorithm>
#include <utility>

#include "core/assertions.hpp"
#include "learning/resources.hpp"
#include "learning/tours.hpp"

namespace ocsp::learning {

namespace {

// The least value of its view at which a quantity that is no constant is at least so much.
int64_t threshold(const Quantity& quantity, int64_t least) {
    const int64_t gap = least - quantity.offset;
    return quantity.factor == 1 ? gap : gap / quantity.factor + (gap % quantity.factor > 0);
}

}  // namespace

void Inferences::because(const Quantity& quantity, int64_t least) {
    OCSP_ASSERT(this->least(quantity) >= least);
    if (!quantity.factor) return;
    if (const int64_t value = threshold(quantity, least);
        value > domains_.least_at_root(quantity.view))
        atoms_.push_back({quantity.view, int32_t(value)});
    work += 5;
}

bool Inferences::infer(const Quantity& quantity, int64_t least) {
    if (least <= this->least(quantity)) {
        atoms_.resize(spans_.empty() ? 0 : spans_.back().end);
        return true;
    }
    const bool is_possible = least <= most(quantity);
    if (!is_possible) because(-quantity, 1 - least);
    spans_.push_back({atoms_.size(), domains_.size()});
    if (is_possible) domains_.set({quantity.view, int32_t(threshold(quantity, least))}, reason());
    return is_possible;
}

void Inferences::explain(Reason reason, std::vector<Atom>& causes) const {
    const size_t index = reason - INFERRED;
    causes.insert(causes.end(), atoms_.begin() + (index ? spans_[index - 1].end : 0),
                  atoms_.begin() + spans_[index].end);
}

void Inferences::trim() {
    while (!spans_.empty() && spans_.back().event >= domains_.size()) spans_.pop_back();
    atoms_.resize(spans_.empty() ? 0 : spans_.back().end);
}

Propagators::Propagators(const Program& program, Domains& domains) : inferences(domains) {
    for (const Resource& resource : program.resources) {
        if (!resource.is_implied) all_.push_back(std::make_unique<Timetable>(resource));
        if (resource.tasks.size() > 2) all_.push_back(std::make_unique<EdgeFinder>(resource));
    }
    for (const Tour& tour : program.tours) all_.push_back(std::make_unique<NoSubtour>(tour));
    if (all_.empty()) return;
    watchers_.resize(2 * program.columns()), is_pending_.resize(all_.size());
    for (int index = 0; index < int(all_.size()); ++index) {
        const std::vector<Quantity> watched = all_[index]->watched();
        for (int place = 0; place < int(watched.size()); ++place) {
            const Quantity& quantity = watched[place];
            if (inferences.least(quantity) < inferences.most(quantity))
                watchers_[quantity.view].emplace_back(index, place);
            else
                all_[index]->notice(place);
        }
        inferences.work += 30 * int64_t(watched.size());
        wake(index);
    }
}

void Propagators::wake(int index) {
    if (!std::exchange(is_pending_[index], true)) pending_[all_[index]->is_slow()].push_back(index);
}

std::optional<Reason> Propagators::propagate(int64_t& work) {
    std::deque<int>& queue = pending_[pending_[0].empty()];
    const int index = queue.front();
    queue.pop_front();
    is_pending_[index] = false;
    const bool is_consistent = all_[index]->propagate(inferences);
    work += 20 + std::exchange(inferences.work, 0);
    return is_consistent ? std::nullopt : std::optional(inferences.reason());
}

void Propagators::clear_pending() {
    for (std::deque<int>& queue : pending_)
        for (; !queue.empty(); queue.pop_front()) is_pending_[queue.front()] = false;
}

}  // namespace ocsp::learning
