// Local search on weighted clauses, with dynamic weights.
//
// It flips the best of a sample of the variables that lower the weight of the falsified clauses.
// Where there is none it raises weights, and satisfies a falsified clause. The styles of weighting
// follow NuWLS (Chu, Cai and Luo, 2023) and SPB-MaxSAT (Zheng, Chen, Li and He, 2024).
#pragma once

#include <array>

#include "local/formula.hpp"

namespace ocsp::local {

class ClauseSearch : public Search {
public:
    // The formula must outlive it.
    ClauseSearch(const Formula& formula, Point hint, uint64_t seed);

    void adopt(const Point& solution) override;

    struct Style {
        int hard_step;     // what a falsified hard clause gains, in mean soft costs
        bool is_eager;     // whether soft weights rise also while hard clauses are falsified
        double growth;     // of the objective's weight; 0 if soft clauses are weighted singly
        int soft_limit;    // if singly: the most that one weighs, in multiples of its cost
        double smoothing;  // and the chance that the satisfied ones lose weight instead
    };

private:
    enum Side { SOFT, HARD };

    struct Clause {
        int64_t weight;
        int true_count;
        unsigned true_variables : 31;  // their exclusive or, which names the only one
        unsigned side : 1;
    };

    int64_t step() override;
    void start_round();
    void start_from(const Point& values);
    void recount();
    int best_improving();
    int best_in_falsified();
    void flip(int x);
    void record();
    void update_weights();
    void reweigh(int clause, int64_t change);
    int64_t unit_weight(int clause) const;
    bool is_consistent() const;

    double score(int x) const {
        return double(scores_[x][HARD]) + objective_weight_ * double(scores_[x][SOFT]);
    }
    // Ties go to the variable that has rested longer.
    bool is_better(int x, int y) const {
        const double one = score(x), other = score(y);
        return one > other || (one == other && flipped_at_[x] < flipped_at_[y]);
    }
    void add_score(int x, int side, int64_t change) {
        scores_[x][side] += change;
        if (change > 0 && score(x) > 0) improving_.insert(x);
    }

    const Formula& formula_;
    const Lists occurrences_;
    const Point hint_;
    std::vector<int> priced_;  // the variables of soft clauses
    double weight_per_cost_ = 0;
    std::vector<Style> styles_;

    std::vector<char> values_;
    std::vector<Clause> clauses_;
    std::vector<std::array<int64_t, 2>> scores_;  // by side: the weight that a flip would satisfy
    std::vector<int64_t> flipped_at_;
    std::array<IndexedSet, 2> falsified_;
    IndexedSet improving_;  // all variables with a positive score, and some that had one
    IndexedSet raised_;     // the soft clauses that weigh more than their unit
    double objective_weight_ = 0;
    Cost cost_ = 0;

    Roulette roulette_;
    Style style_{};
    Cost round_best_ = TOP;
    size_t fewest_falsified_ = 0;  // hard clauses, in this round
    bool has_won_ = false;
    int64_t flips_ = 0, rounds_ = 0, work_ = 0, patience_, round_end_ = 0;
};

}  // namespace ocsp::local
