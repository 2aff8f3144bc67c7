// Columns by how much they have lately been in conflicts: VSIDS (Moskewicz and others, 2001).
#pragma once

#include <vector>

namespace ocsp::learning {

class Activities {
public:
    explicit Activities(int columns) : scores_(columns), places_(columns, ABSENT) {}

    bool empty() const { return heap_.empty(); }
    int top() const { return heap_[0]; }

    void insert(int column) {
        if (places_[column] != ABSENT) return;
        heap_.push_back(column);
        rise(column, heap_.size() - 1);
    }

    void pop() {
        const int last = heap_.back();
        places_[top()] = ABSENT;
        heap_.pop_back();
        if (empty()) return;
        size_t place = 0;
        for (size_t child; (child = 2 * place + 1) < heap_.size(); place = child) {
            child += child + 1 < heap_.size() && scores_[heap_[child + 1]] > scores_[heap_[child]];
            if (scores_[heap_[child]] <= scores_[last]) break;
            put(heap_[child], place);
        }
        put(last, place);
    }

    void bump(int column, double times = 1) {
        scores_[column] += times * increment_;
        if (places_[column] != ABSENT) rise(column, size_t(places_[column]));
    }

    void decay() {
        if ((increment_ /= DECAY) < LARGEST) return;
        for (double& score : scores_) score /= LARGEST;
        increment_ /= LARGEST;
    }

private:
    static constexpr int ABSENT = -1;
    static constexpr double DECAY = 0.95, LARGEST = 1e100;

    void put(int column, size_t place) { heap_[place] = column, places_[column] = int(place); }

    void rise(int column, size_t place) {
        for (; place && scores_[heap_[(place - 1) / 2]] < scores_[column]; place = (place - 1) / 2)
            put(heap_[(place - 1) / 2], place);
        put(column, place);
    }

    std::vector<double> scores_;
    std::vector<int> places_, heap_;
    double increment_ = 1;
};

}  // namespace ocsp::learning
