// A set of small integers that is changed, and sampled, in constant time.
#pragma once

#include <cstddef>
#include <vector>

namespace ocsp::local {

class IndexedSet {
public:
    explicit IndexedSet(std::size_t universe) : places_(universe, -1) {}

    bool contains(int item) const { return places_[item] >= 0; }
    bool empty() const { return items_.empty(); }
    std::size_t size() const { return items_.size(); }
    int operator[](std::size_t place) const { return items_[place]; }
    auto begin() const { return items_.begin(); }
    auto end() const { return items_.end(); }

    void insert(int item) {
        if (contains(item)) return;
        places_[item] = int(items_.size());
        items_.push_back(item);
    }

    // The last item takes its place.
    void erase(int item) {
        if (!contains(item)) return;
        items_[places_[item]] = items_.back();
        places_[items_.back()] = places_[item];
        places_[item] = -1;
        items_.pop_back();
    }

    void clear() {
        for (int item : items_) places_[item] = -1;
        items_.clear();
    }

private:
    std::vector<int> items_, places_;
};

}  // namespace ocsp::local
