#include "learning/tours.hpp"

#include <algorithm>

namespace ocsp::learning {

NoSubtour::NoSubtour(const Tour& tour) : tour_(tour), leaving_(tour.nodes), noticed_(tour.nodes) {
    for (int index = 0; index < int(tour.arcs.size()); ++index)
        leaving_[tour.arcs[index].tail].push_back(index);
    for (int node = 0; node < tour.nodes; ++node) loops_.push_back(arc(node, node));
}

std::vector<Quantity> NoSubtour::watched() const {
    std::vector<Quantity> watched;
    for (const Arc& arc : tour_.arcs)
        watched.push_back(arc.tail == arc.head ? -arc.taken : arc.taken);
    watched.push_back(tour_.required);
    return watched;
}

void NoSubtour::notice(int place) {
    if (place == int(tour_.arcs.size())) return;
    const Arc& arc = tour_.arcs[place];
    std::vector<int>& noticed = noticed_[arc.tail];
    if (arc.tail != arc.head && std::find(noticed.begin(), noticed.end(), place) == noticed.end())
        noticed.push_back(place);
}

Quantity NoSubtour::arc(int tail, int head) const {
    for (int index : leaving_[tail])
        if (tour_.arcs[index].head == head) return tour_.arcs[index].taken;
    return {};
}

// The rows have been propagated, so no node is left twice. One that is entered twice ends a path
// early, until the rows refute that.
bool NoSubtour::propagate(Inferences& inferences) {
    if (!inferences.least(tour_.required)) return true;
    taken_.assign(tour_.nodes, -1), owners_.assign(tour_.nodes, -1);
    is_entered_.assign(tour_.nodes, false);
    for (int node = 0; node < tour_.nodes; ++node) {
        std::vector<int>& arcs = noticed_[node];
        const auto is_open = [&](int index) { return !inferences.least(tour_.arcs[index].taken); };
        arcs.erase(std::remove_if(arcs.begin(), arcs.end(), is_open), arcs.end());
        if (!arcs.empty()) is_entered_[tour_.arcs[taken_[node] = arcs[0]].head] = true;
    }
    inferences.work += 15 * tour_.nodes;
    for (const bool is_entered : {false, true})
        for (int first = 0; first < tour_.nodes; ++first) {
            if (taken_[first] < 0 || owners_[first] >= 0 || is_entered_[first] != is_entered)
                continue;
            path_.clear();
            int node = first;
            for (; node >= 0 && owners_[node] < 0;
                 node = taken_[node] < 0 ? -1 : tour_.arcs[taken_[node]].head)
                owners_[node] = first, path_.push_back(node);
            if ((node < 0 || node == first) && !close(inferences, node == first)) return false;
        }
    return true;
}

bool NoSubtour::close(Inferences& inferences, bool is_cycle) {
    const Quantity closing = arc(path_.back(), path_[0]);
    inferences.work += int64_t(leaving_[path_.back()].size());
    if (!inferences.most(closing)) return true;
    for (int node = 0; node < tour_.nodes; ++node, inferences.work += 3) {
        if (owners_[node] == path_[0] || inferences.least(loops_[node])) continue;
        if (is_cycle) {
            because_walked(inferences, path_.size());
            if (!inferences.infer(loops_[node], 1)) return false;
        } else if (!inferences.most(loops_[node])) {
            because_walked(inferences, path_.size() - 1);
            inferences.because(-loops_[node], 0);
            return inferences.infer(-closing, 0);
        }
    }
    return true;
}

void NoSubtour::because_walked(Inferences& inferences, size_t arcs) const {
    inferences.because(tour_.required, 1);
    for (size_t place = 0; place < arcs; ++place)
        inferences.because(tour_.arcs[taken_[path_[place]]].taken, 1);
}

}  // namespace ocsp::learning
