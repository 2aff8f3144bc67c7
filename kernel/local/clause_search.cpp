#include "local/clause_search.hpp"

namespace ocsp::local {

namespace {

using ClauseStyles = std::vector<ClauseSearch::Style>;

constexpr int64_t UNIT = 1 << 16;  // the weight of a soft clause of mean cost
constexpr size_t FLIP_SAMPLES = 50;
constexpr double WALK_CHANCE = 0.02;
// Past this all weights shrink, which also forgets the distant past.
constexpr double HEAVIEST_OBJECTIVE = 1e5;
constexpr int64_t SHRINKAGE = 100;
// A round ends after so much work without progress, which grows from round to round.
constexpr int64_t LEAST_PATIENCE = 30'000'000, PATIENCE_PER_LITERAL = 300;
constexpr int64_t LONGEST_PATIENCE = int64_t(1) << 40;
constexpr double PATIENCE_GROWTH = 1.2;

ClauseStyles styles_for(const Formula& formula) {
    if (std::find(formula.costs.begin(), formula.costs.end(), TOP) == formula.costs.end())
        return {{0, true, 0, 400, 0.02}, {0, true, 0, 10, 0.2}};
    return {{3, false, 1, 0, 0}, {10, true, 1.001, 0, 0}, {1, false, 0, 300, 0.01}};
}

}  // namespace

ClauseSearch::ClauseSearch(const Formula& formula, Point hint, uint64_t seed)
    : Search(formula.variables, seed),
      formula_(formula),
      occurrences_(formula.occurrences()),
      hint_(std::move(hint)),
      styles_(styles_for(formula)),
      values_(formula.variables),
      clauses_(formula.size()),
      scores_(formula.variables),
      flipped_at_(formula.variables),
      falsified_{IndexedSet(formula.size()), IndexedSet(formula.size())},
      improving_(formula.variables),
      raised_(formula.size()),
      roulette_(styles_.size()),
      patience_(LEAST_PATIENCE + PATIENCE_PER_LITERAL * int64_t(formula.clauses.items.size())) {
    IndexedSet priced(formula.variables);
    double soft_count = 0;
    for (int clause = 0; clause < formula.size(); ++clause) {
        clauses_[clause].side = formula.is_hard(clause) ? HARD : SOFT;
        if (formula.is_hard(clause)) continue;
        ++soft_count;
        for (int literal : formula.clauses[clause]) priced.insert(variable_of(literal));
    }
    priced_.assign(priced.begin(), priced.end());
    if (soft_count) weight_per_cost_ = UNIT * soft_count / double(formula.soft_total);
}

void ClauseSearch::adopt(const Point& solution) {
    if (!rounds_) start_round();
    for (int x = 0; x < formula_.variables; ++x)
        if (values_[x] != solution[x]) flip(x);
    const bool had_won = has_won_;
    record();
    has_won_ = had_won;
}

int64_t ClauseSearch::step() {
    const int64_t before = work_;
    if (work_ >= round_end_) start_round();
    int x = best_improving();
    if (x < 0) {
        update_weights();
        x = best_in_falsified();
    }
    if (x >= 0) flip(x);
    record();
    return (work_ += 30) - before;
}

// Rounds start from the best solution and from a new assignment in turn.
void ClauseSearch::start_round() {
    OCSP_ASSERT(!rounds_ || is_consistent());
    if (std::exchange(has_won_, false)) roulette_.reward();
    style_ = styles_[roulette_.draw(random_)];
    if (best_cost() < TOP && random_.chance(0.5)) {
        start_from(best());
    } else {
        const Point given = rounds_ ? Point(formula_.variables, UNSET) : hint_;
        start_from(decimate(formula_, occurrences_, given, random_));
        work_ += 20 * int64_t(formula_.clauses.items.size()) + 100 * formula_.variables;
    }
    ++rounds_;
    patience_ = std::min(int64_t(PATIENCE_GROWTH * double(patience_)), LONGEST_PATIENCE);
    round_best_ = TOP, fewest_falsified_ = SIZE_MAX;
    record();
}

void ClauseSearch::start_from(const Point& values) {
    for (int x = 0; x < formula_.variables; ++x) values_[x] = char(values[x]), note_move(x);
    for (int clause = 0; clause < formula_.size(); ++clause)
        clauses_[clause].weight = unit_weight(clause);
    raised_.clear();
    objective_weight_ = style_.growth ? 0 : 1;
    recount();
}

// Derives all else from the values and the weights.
void ClauseSearch::recount() {
    std::fill(scores_.begin(), scores_.end(), std::array<int64_t, 2>{});
    falsified_[SOFT].clear(), falsified_[HARD].clear(), improving_.clear();
    cost_ = 0;
    for (int index = 0; index < formula_.size(); ++index) {
        Clause& clause = clauses_[index];
        clause.true_count = 0, clause.true_variables = 0;
        for (int literal : formula_.clauses[index])
            if (values_[variable_of(literal)] == value_of(literal))
                ++clause.true_count, clause.true_variables ^= variable_of(literal);
        if (!clause.true_count) falsified_[clause.side].insert(index);
        if (!clause.true_count && clause.side == SOFT) cost_ += formula_.costs[index];
        reweigh(index, std::exchange(clause.weight, 0));
    }
    work_ += 8 * int64_t(formula_.clauses.items.size()) + 5 * formula_.variables;
}

// Or -1, at a local minimum.
int ClauseSearch::best_improving() {
    int best = -1;
    const bool is_sampled = improving_.size() > FLIP_SAMPLES;
    for (size_t seen = 0; seen < std::min(FLIP_SAMPLES, improving_.size()); work_ += 7) {
        const int x = is_sampled ? random_.among(improving_) : improving_[seen];
        if (score(x) <= 0) {
            improving_.erase(x);
            continue;
        }
        if (best < 0 || is_better(x, best)) best = x;
        ++seen;
    }
    return best;
}

// Or -1, if the clause that is drawn is empty or there is none.
int ClauseSearch::best_in_falsified() {
    const IndexedSet& falsified = falsified_[falsified_[HARD].empty() ? SOFT : HARD];
    if (falsified.empty()) return -1;
    const Lists::Range literals = formula_.clauses[random_.among(falsified)];
    if (!literals.size()) return -1;
    if (random_.chance(WALK_CHANCE)) return variable_of(random_.among(literals));
    int best = variable_of(literals[0]);
    for (int literal : literals)
        if (is_better(variable_of(literal), best)) best = variable_of(literal);
    work_ += 20 + 4 * int64_t(literals.size());
    return best;
}

void ClauseSearch::flip(int x) {
    const int made_true = literal_of(x, values_[x] ^= 1);
    const std::array<int64_t, 2> before = scores_[x];
    int64_t touched = 0;
    for (int index : occurrences_[made_true]) {
        Clause& clause = clauses_[index];
        if (++clause.true_count == 2) {
            add_score(clause.true_variables, clause.side, clause.weight);
        } else if (clause.true_count == 1) {
            for (int literal : formula_.clauses[index])
                scores_[variable_of(literal)][clause.side] -= clause.weight, ++touched;
            falsified_[clause.side].erase(index);
            if (clause.side == SOFT) cost_ -= formula_.costs[index];
        }
        clause.true_variables ^= x;
    }
    for (int index : occurrences_[made_true ^ 1]) {
        Clause& clause = clauses_[index];
        clause.true_variables ^= x;
        if (--clause.true_count == 1) {
            scores_[clause.true_variables][clause.side] -= clause.weight;
        } else if (!clause.true_count) {
            for (int literal : formula_.clauses[index])
                add_score(variable_of(literal), clause.side, clause.weight), ++touched;
            falsified_[clause.side].insert(index);
            if (clause.side == SOFT) cost_ += formula_.costs[index];
        }
    }
    scores_[x] = {-before[SOFT], -before[HARD]};
    if (score(x) > 0) improving_.insert(x);
    flipped_at_[x] = ++flips_;
    note_move(x);
    work_ += 5 * touched +
             6 * int64_t(occurrences_[made_true].size() + occurrences_[made_true ^ 1].size());
}

// Progress prolongs the round.
void ClauseSearch::record() {
    if (falsified_[HARD].size() < fewest_falsified_)
        fewest_falsified_ = falsified_[HARD].size(), round_end_ = work_ + patience_;
    if (!falsified_[HARD].empty()) return;
    if (cost_ < round_best_) round_best_ = cost_, round_end_ = work_ + patience_;
    if (cost_ >= best_cost()) return;
    keep_best(cost_, [&](int x) { return values_[x]; });
    has_won_ = true;
}

void ClauseSearch::update_weights() {
    for (int clause : falsified_[HARD]) reweigh(clause, style_.hard_step * UNIT);
    if (!falsified_[HARD].empty() && !(style_.is_eager && cost_ >= best_cost())) return;
    if (style_.growth) {
        objective_weight_ = style_.growth * (objective_weight_ + 1);
        for (int x : priced_)
            if (score(x) > 0) improving_.insert(x);
        work_ += 2 * int64_t(priced_.size());
        if (objective_weight_ < HEAVIEST_OBJECTIVE) return;
        objective_weight_ /= SHRINKAGE;
        for (Clause& clause : clauses_)
            if (clause.side == HARD) clause.weight = UNIT + clause.weight / SHRINKAGE;
        recount();
    } else if (random_.chance(style_.smoothing)) {
        work_ += 3 * int64_t(raised_.size());
        for (size_t place = raised_.size(); place--;) {
            const int clause = raised_[place];
            if (clauses_[clause].true_count) reweigh(clause, -unit_weight(clause));
            if (clauses_[clause].weight == unit_weight(clause)) raised_.erase(clause);
        }
    } else {
        work_ += 3 * int64_t(falsified_[SOFT].size());
        for (int clause : falsified_[SOFT])
            if (const int64_t unit = unit_weight(clause);
                clauses_[clause].weight < style_.soft_limit * unit)
                reweigh(clause, unit), raised_.insert(clause);
    }
}

void ClauseSearch::reweigh(int index, int64_t change) {
    Clause& clause = clauses_[index];
    clause.weight += change;
    work_ += 5;
    if (clause.true_count == 1) add_score(clause.true_variables, clause.side, -change);
    if (clause.true_count) return;
    for (int literal : formula_.clauses[index])
        add_score(variable_of(literal), clause.side, change), work_ += 3;
}

int64_t ClauseSearch::unit_weight(int clause) const {
    if (formula_.is_hard(clause)) return UNIT;
    return 1 + int64_t(weight_per_cost_ * double(formula_.costs[clause]));
}

bool ClauseSearch::is_consistent() const {
    ClauseSearch afresh = *this;
    afresh.recount();
    for (int x = 0; x < formula_.variables; ++x)
        if (score(x) > 0 && !improving_.contains(x)) return false;
    return afresh.scores_ == scores_ && afresh.cost_ == cost_ &&
           afresh.falsified_[HARD].size() == falsified_[HARD].size();
}

}  // namespace ocsp::local
