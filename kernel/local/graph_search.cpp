#include "local/graph_search.hpp"

namespace ocsp::local {

namespace {

// Of feasibility jump.
constexpr int CONSTRAINT_SAMPLES = 3, JUMP_SAMPLES = 6;
constexpr size_t MOST_RAISED = 30;
constexpr double SIDEWAYS_CHANCE = 0.5, NOISE = 0.002, REROUTING_CHANCE = 0.9;

// Of the rounds, in work.
constexpr int64_t SHORTEST_ROUND = 3'000'000, ROUND_PER_VARIABLE = 10'000;
constexpr int64_t LONGEST_ROUND = int64_t(1) << 40, BATCH = 10'000;
constexpr double ROUND_GROWTH = 1.5;
constexpr int ROUNDS_PER_MEASUREMENT = 8;

// The temperature falls from a share of the median rise of the gentlest kind of move, to a share
// of a low percentile.
constexpr double HOT_SHARE = 0.5, COLD_SHARE = 0.15;
constexpr size_t COLD_PERCENTILE = 3, FEWEST_RISES = 5, MOST_RISES = 1000;

constexpr double LEAST_SHARE = 0.04;  // of an arm, relative to the best
constexpr double ARM_MEMORY = 0.995;
constexpr double WHOLE_CHANCE = 0.05;  // that sequencing places all its variables anew

// A unit of violation outweighs any cost in a strict round. In a relaxed one it starts at some
// times the temperature; the violated constraints gain weight, and in a solution all lose some.
constexpr double STRICT_WEIGHT = 1e18, RELAXED_WEIGHT = 6;
constexpr double WEIGHT_GAIN = 1.1, WEIGHT_LOSS = 0.98, WEIGHT_RANGE = 1e9;
constexpr int64_t ADAPTATIONS_PER_ROUND = 2000;

// The hint, and else the first value, or in a permutation one that is still free.
Point starting_point(const Graph& graph, Point values) {
    for (const std::vector<int>& members : graph.permutations) {
        std::vector<char> is_taken(members.size());
        for (int x : members)
            if (size_t(values[x]) < members.size()) is_taken[values[x]] = true;
        size_t next = 0;
        for (int x : members) {
            while (next < members.size() && is_taken[next]) ++next;
            if (values[x] == UNSET && int64_t(next) < graph.size(x)) values[x] = int64_t(next++);
        }
    }
    for (int64_t& value : values) value = std::max<int64_t>(value, 0);
    return values;
}

// So that one step of a typical term weighs 1, whatever the scale of the row.
double unit_of(const Node& node) {
    if (node.kind != Kind::excess || node.children.empty()) return 1;
    double logarithms = 0;
    for (const Edge& child : node.children) logarithms += std::log(std::abs(double(child.factor)));
    return std::exp(-logarithms / double(node.children.size()));
}

}  // namespace

GraphSearch::GraphSearch(const Graph& graph, const Point& hint, uint64_t seed)
    : Search(graph.count(), seed),
      graph_(graph),
      state_(graph, starting_point(graph, hint)),
      moves_(state_, random_),
      sequencing_(state_, random_),
      units_(graph.nodes.size()) {
    for (int node = 0; node < int(graph.nodes.size()); ++node)
        if (graph.nodes[node].is_hard)
            hard_.emplace_back(node,
                               state_.weight(node) = units_[node] = unit_of(graph.nodes[node]));

    const auto add_arms = [&](Ending ending, std::initializer_list<Opening> openings) {
        for (Opening opening : openings) arms_.push_back({opening, ending});
    };
    add_arms(Ending::none, {Opening::change, Opening::swap, Opening::swap_runs});
    if (!graph.tables.empty()) add_arms(Ending::none, {Opening::resample});
    if (!graph.permutations.empty()) add_arms(Ending::none, {Opening::reverse, Opening::shift});
    if (!graph.routes.empty()) {
        add_arms(Ending::none, {Opening::two_opt, Opening::or_opt});
        add_arms(Ending::repair, {Opening::two_opt, Opening::or_opt});
    }
    if (!hard_.empty()) {
        add_arms(Ending::none, {Opening::mend});
        add_arms(Ending::repair, {Opening::change, Opening::swap, Opening::rotate});
        add_arms(Ending::fill, {Opening::change, Opening::swap});
    }

    const int64_t length = SHORTEST_ROUND + ROUND_PER_VARIABLE * graph.count();
    if (sequencing_.applies()) schedules_.push_back({Style::sequencing, 2 * length});
    schedules_.push_back({Style::strict, length});
    if (!hard_.empty()) schedules_.push_back({Style::relaxed, length});
    roulette_ = Roulette(schedules_.size());
    for (int route = 0; route < int(graph.routes.size()); ++route)
        if (state_.value(graph.routes[route].node)) moves_.construct(route);
    commit();
}

// The round goes on from where it is, since it needs its length to get anywhere.
void GraphSearch::adopt(const Point& solution) {
    Point present(graph_.count());
    for (int x = 0; x < graph_.count(); ++x) present[x] = state_.value(x);
    const bool had_won = has_won_;
    go_to(solution);
    go_to(present);
    has_won_ = had_won;
}

int64_t GraphSearch::step() {
    const int64_t before = state_.work;
    if (!graph_.count()) return BATCH;
    if (best_cost() == TOP)
        seek_feasibility();
    else if (state_.work >= round_end_)
        start_round();
    else
        anneal();
    return (state_.work += 50) - before;
}

void GraphSearch::seek_feasibility() {
    const IndexedSet& violated = state_.violated();
    moves_.thaw();
    moves_.cost_weight = 0;
    if (!graph_.routes.empty() && random_.chance(REROUTING_CHANCE)) return reroute();
    if (graph_.resources && sequencing_.applies() && state_.work >= next_sequencing_)
        return resequence();
    std::optional<Moves::Rated> best;
    for (int sample = 0; sample < CONSTRAINT_SAMPLES && !(best && best->rise < 0); ++sample) {
        const auto rated = moves_.best_mending(random_.among(violated), JUMP_SAMPLES);
        if (rated && (!best || rated->rise < best->rise)) best = rated;
    }
    if (!best || best->rise >= 0)
        for (size_t k = 0; k < std::min(violated.size(), MOST_RAISED); ++k) {
            const int node = violated.size() > MOST_RAISED ? random_.among(violated) : violated[k];
            state_.weight(node) += units_[node];
        }
    if (best && (best->rise < 0 || (best->rise == 0 && random_.chance(SIDEWAYS_CHANCE))))
        moves_.apply(best->jump);
    else if (random_.chance(NOISE))
        moves_.open(Opening::change, 0);
    commit();
}

// Another tour is kept unless it violates more.
void GraphSearch::reroute() {
    const State::Mark mark = state_.mark();
    if (!moves_.open(random_.chance(0.5) ? Opening::two_opt : Opening::or_opt, 0)) return;
    if (random_.chance(0.5)) moves_.repair(0, INFINITY);
    moves_.rise_since(mark) > 0 ? state_.undo(mark) : commit();
}

// Jumps are slow to clear a resource, which placing all its tasks anew does at once.
void GraphSearch::resequence() {
    const State::Mark mark = state_.mark();
    const int64_t start = state_.work;
    if (!next_sequencing_) sequencing_.start_early();
    const bool is_better = sequencing_.move(true) && moves_.rise_since(mark) <= 0;
    is_better ? commit() : state_.undo(mark);
    next_sequencing_ = 2 * state_.work - start;
}

void GraphSearch::start_round() {
    OCSP_ASSERT(state_.is_consistent());
    if (schedule_ && !start_temperature_) measure_temperatures();
    if (schedule_ && has_won_) roulette_.reward();
    // A style that has just been measured goes on, so that it is judged by its annealing.
    if (!schedule_ || start_temperature_) schedule_ = &schedules_[roulette_.draw(random_)];
    go_to(best());
    has_won_ = false;

    Schedule& schedule = *schedule_;
    int64_t length = schedule.length;
    if (schedule.rounds++ % ROUNDS_PER_MEASUREMENT == 0) {
        start_temperature_ = 0;
        length = std::min(length, 4 * (SHORTEST_ROUND + ROUND_PER_VARIABLE * graph_.count()));
    } else {
        // Half of the rounds start cooler, and so stay nearer to the best solution.
        const double cooled = random_.chance(0.5) ? 0 : 0.6 * random_.uniform();
        start_temperature_ = schedule.hot * std::pow(schedule.cold / schedule.hot, cooled);
        schedule.length = std::min(int64_t(ROUND_GROWTH * double(length)), LONGEST_ROUND);
    }
    for (const auto& [node, unit] : hard_) state_.weight(node) = unit;
    state_.work += 5 * int64_t(hard_.size());
    const bool is_relaxed = schedule.style == Style::relaxed && start_temperature_;
    moves_.cost_weight = 1;
    moves_.penalty_weight = is_relaxed ? RELAXED_WEIGHT * schedule.hot : STRICT_WEIGHT;
    round_start_ = state_.work, round_end_ = state_.work + length;
}

void GraphSearch::measure_temperatures() {
    double hot = INFINITY, cold = INFINITY, largest = 1;
    const auto measure = [&](Arm& arm) {
        std::vector<double> rises = std::exchange(arm.rises, {});
        std::sort(rises.begin(), rises.end());
        if (!rises.empty()) largest = std::max(largest, rises.back());
        if (rises.size() < FEWEST_RISES) return;
        hot = std::min(hot, rises[rises.size() / 2]);
        cold = std::min(cold, rises[rises.size() * COLD_PERCENTILE / 100]);
    };
    for (Arm& arm : arms_) measure(arm);
    measure(sequencing_arm_);
    if (hot == INFINITY) {  // hardly a move leads to another solution, so the prices must tell
        for (const Node& node : graph_.nodes)
            largest = std::max(largest, std::abs(double(node.price)));
        hot = largest, cold = std::sqrt(largest);
    }
    schedule_->hot = HOT_SHARE * hot, schedule_->cold = COLD_SHARE * cold;
}

// One batch of moves of one kind.
void GraphSearch::anneal() {
    const int64_t start = state_.work, length = round_end_ - round_start_;
    const double progress = double(start - round_start_) / double(length);
    temperature_ = start_temperature_;
    if (temperature_) temperature_ *= std::pow(schedule_->cold / start_temperature_, progress);
    if (schedule_->style == Style::sequencing) return attempt(sequencing_arm_);
    if (moves_.penalty_weight != STRICT_WEIGHT && start >= next_adaptation_) {
        adapt_weights();
        next_adaptation_ = start + length / ADAPTATIONS_PER_ROUND;
    }

    Arm* next = &arms_[0];
    double best_rate = 0;
    for (Arm& arm : arms_) {
        if (arm.clock < next->clock) next = &arm;
        best_rate = std::max(best_rate, arm.gain / arm.work);
    }
    const double share = best_rate ? std::max(LEAST_SHARE, next->gain / next->work / best_rate) : 1;
    while (state_.work < start + BATCH) attempt(*next);
    const auto work = double(state_.work - start);
    next->clock += work / share;
    next->gain *= ARM_MEMORY, next->work = ARM_MEMORY * (next->work + work);
    state_.work += 150;
}

// Makes a move, and keeps it by the Metropolis rule.
void GraphSearch::attempt(Arm& arm) {
    const State::Mark mark = state_.mark();
    const size_t violations = state_.violated().size();
    state_.work += 25;
    const bool is_sequenced = &arm == &sequencing_arm_;
    const bool is_opened = !is_sequenced || (!sequencing_.covers_all() && random_.chance(0.3));
    if (is_opened && !moves_.open(arm.opening, temperature_)) return;
    double allowed = temperature_ * random_.exponential();
    if (is_opened) allowed += double(moves_.prepaid);
    if (is_opened && arm.ending != Ending::none) {
        // Repairs seldom lower the cost, so a move that is already too dear is not worth them.
        const bool can_recover = is_sequenced || arm.ending == Ending::fill;
        moves_.repair(violations, can_recover ? INFINITY : double(mark.cost) + allowed);
    }
    if (arm.ending == Ending::fill && state_.violated().size() <= violations) moves_.fill();
    if (is_sequenced) {
        const bool is_whole = is_opened || random_.chance(WHOLE_CHANCE);
        if (!state_.violated().empty() || !sequencing_.move(is_whole)) return state_.undo(mark);
    }

    const bool is_strict = moves_.penalty_weight == STRICT_WEIGHT;
    if (is_strict && !state_.violated().empty()) return state_.undo(mark);
    const double rise = is_strict ? double(state_.cost() - mark.cost) : moves_.rise_since(mark);
    // Plain repairs are cut short by their cost, so their rises are no fair sample.
    if (!temperature_ && rise > 0 && (is_sequenced || arm.ending != Ending::repair)) {
        if (arm.rises.size() < MOST_RISES)
            arm.rises.push_back(rise);
        else
            arm.rises[random_.below(MOST_RISES)] = rise;
    }
    if (rise > allowed) return state_.undo(mark);
    arm.gain += std::max(-rise, 0.0);
    commit();
}

void GraphSearch::adapt_weights() {
    for (int node : state_.violated())
        state_.weight(node) =
            std::min(WEIGHT_GAIN * state_.weight(node), WEIGHT_RANGE * units_[node]);
    state_.work += 5 * int64_t(state_.violated().size());
    if (state_.violated().empty())
        moves_.penalty_weight =
            std::max(WEIGHT_LOSS * moves_.penalty_weight, schedule_->hot / WEIGHT_RANGE);
}

void GraphSearch::go_to(const Point& values) {
    for (int x = 0; x < graph_.count(); ++x) state_.set(x, values[x]);
    state_.propagate();
    state_.work += 2 * graph_.count();
    commit();
}

void GraphSearch::commit() {
    state_.commit([&](int x) { note_move(x); });
    if (!state_.violated().empty() || state_.cost() >= best_cost()) return;
    keep_best(state_.cost(), [&](int x) { return state_.value(x); });
    has_won_ = true;
}

}  // namespace ocsp::local
