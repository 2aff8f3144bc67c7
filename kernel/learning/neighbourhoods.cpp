#include "learning/neighbourhoods.hpp"

#include <algorithm>
#include <cmath>

namespace ocsp::learning {

namespace {

// The work of a search, beside its setting up. It grows while none pays.
constexpr double FIRST_BUDGET = 1e6, GROWTH = 1.005, RELIEF = 0.9;
constexpr double FIRST_SHARE = 0.1, SMALLEST_SHARE = 1e-4;
constexpr double REWARD = 0.2;  // the part of its work that a search is charged if it paid
constexpr double PAID_SEED_CHANCE = 0.7;
constexpr double FRESH_CHANCE = 0.5;     // of a search that ignores the incumbent's values
constexpr size_t MOST_NEIGHBOURS = 100;  // of one row or one column, in a region

}  // namespace

NeighbourhoodSearch::NeighbourhoodSearch(const Program& program, uint64_t seed)
    : program_(program),
      solver_(program),
      random_(seed),
      rows_of_(program.columns()),
      places_(program.columns(), -1),
      visited_(program.rows()),
      budget_(FIRST_BUDGET) {
    for (int row = 0; row < program.rows(); ++row)
        for (const Term& term : program.row(row)) rows_of_[column_of(term.view)].push_back(row);
    for (int column = 0; column < program.columns(); ++column) {
        if (program.costs[column]) priced_.push_back(column);
        if (program.is_wide(column)) wide_.push_back(column);
    }
    for (Kind kind : {Kind::region, Kind::scattered, Kind::choices})
        arms_.push_back({kind, FIRST_SHARE});
    if (priced_.size() > 1) arms_.push_back({Kind::unpaid, FIRST_SHARE});
    if (wide_.size() > 1) arms_.push_back({Kind::ordered, FIRST_SHARE});
}

void NeighbourhoodSearch::adopt(const Point& point) { best_ = point; }

void NeighbourhoodSearch::advance(Monitor& monitor, int64_t work) {
    const auto is_less_charged = [](const Arm& a, const Arm& b) { return a.charged < b.charged; };
    for (const int64_t end = monitor.work() + work; monitor.work() < end; ++searches_)
        search(*std::min_element(arms_.begin(), arms_.end(), is_less_charged), monitor);
}

// An equal solution is taken too, which lets the search drift along a plateau.
void NeighbourhoodSearch::search(Arm& arm, Monitor& monitor) {
    const int64_t start = monitor.work();
    solver_.propagate();
    if (arm.kind == Kind::region)
        free_region(arm.share);
    else
        free_unless_implied(arm.kind, arm.share);
    Program part = residual();
    if (arm.kind == Kind::ordered)
        for (const Resource& resource : program_.resources) keep_precedences(resource, part);
    solver_.backtrack(0, [](const Event&) {});
    monitor.spend(std::exchange(solver_.work, 0) + 3000);

    Point values;
    for (int column : free_) values.push_back((*best_)[column]);
    const int64_t before = part.objective(values);
    Optimizer optimizer(part, random_.next());
    const bool is_fresh = random_.chance(FRESH_CHANCE);
    optimizer.restrict(before - !is_fresh);
    if (!is_fresh) optimizer.prefer(values);
    optimizer.advance(monitor, int64_t(budget_) + 3 * (monitor.work() - start));
    if (optimizer.best()) values = *optimizer.best();
    for (int column : free_) (*best_)[column] = values[std::exchange(places_[column], -1)];
    free_.clear();

    const bool has_paid = part.objective(values) < before;
    const double factor = 1.03 + 0.6 / std::sqrt(++arm.tries);
    arm.share = optimizer.is_exhausted() ? arm.share * factor : arm.share / factor;
    arm.share = std::clamp(arm.share, SMALLEST_SHARE, 1.0);
    arm.charged += double(monitor.work() - start) * (has_paid ? REWARD : 1);
    budget_ = std::max(FIRST_BUDGET, budget_ * (has_paid ? RELIEF : GROWTH));
}

void NeighbourhoodSearch::set_free(int column) {
    if (places_[column] >= 0 || solver_.domains.is_fixed(column)) return;
    places_[column] = int(free_.size());
    free_.push_back(column);
}

// Breadth first through the rows, mostly from a cost that is paid.
void NeighbourhoodSearch::free_region(double share) {
    const auto wanted = size_t(share * program_.columns()) + 2;
    const auto for_some = [&](const auto& items, auto visit) {
        const size_t count = std::min(items.size(), MOST_NEIGHBOURS);
        const size_t first = count ? random_.below(items.size()) : 0;
        for (size_t k = 0; k < count && free_.size() < wanted; ++k)
            visit(items[(first + k) % items.size()]);
        solver_.work += 10 + 8 * int64_t(count);
    };
    const auto seed = [&] {
        if (!priced_.empty() && random_.chance(PAID_SEED_CHANCE))
            for (size_t tries = 0; tries < priced_.size(); ++tries, solver_.work += 5)
                if (const int column = random_.among(priced_);
                    (*best_)[column] != program_.cheapest(column) && places_[column] < 0)
                    return column;
        return int(random_.below(program_.columns()));
    };
    ++passes_;
    for (size_t next = 0, seeds = 0; free_.size() < wanted && seeds < wanted;) {
        if (next == free_.size()) {
            set_free(seed()), ++seeds;
            continue;
        }
        for_some(rows_of_[free_[next++]], [&](int row) {
            if (std::exchange(visited_[row], passes_) == passes_) return;
            for_some(program_.row(row), [&](Term term) { set_free(column_of(term.view)); });
        });
    }
    for (int column : priced_)
        if (program_.is_wide(column)) set_free(column);
    solver_.work += int64_t(priced_.size());
}

// Fixes most columns of a kind. What propagation then leaves open is free.
void NeighbourhoodSearch::free_unless_implied(Kind kind, double share) {
    Domains& domains = solver_.domains;
    const Point& best = *best_;
    if (kind == Kind::ordered) spare_some(share);
    const auto is_kept = [&](int column) {
        const bool is_wide = program_.is_wide(column), is_priced = program_.costs[column];
        if (kind == Kind::ordered) return !is_wide && !is_spared_[column];
        if (kind == Kind::choices && (is_wide || !best[column])) return false;
        if (kind == Kind::unpaid && (!is_priced || best[column] != program_.cheapest(column)))
            return false;
        return !(is_wide && is_priced && kind == Kind::scattered) && !random_.chance(share);
    };
    for (int column = 0; column < program_.columns(); ++column) {
        if (!is_kept(column)) continue;
        for (const View view : {2 * column, 2 * column + 1})
            if (const Atom atom{view, value_at(best, view)}; !domains.holds(atom))
                domains.set(atom, DECISION);
    }
    solver_.propagate();
    for (int column = 0; column < program_.columns(); ++column) set_free(column);
    solver_.work += 15 * program_.columns();
}

// Some wide columns, a random set or a window of values, and the others that share a row with them.
void NeighbourhoodSearch::spare_some(double share) {
    for (size_t place = 1; place < wide_.size(); ++place)
        std::swap(wide_[place], wide_[random_.below(place + 1)]);
    const auto distance = [&, centre = (*best_)[wide_[0]]](int column) {
        return std::abs((*best_)[column] - centre);
    };
    if (random_.chance(0.5))
        std::stable_sort(wide_.begin(), wide_.end(),
                         [&](int one, int other) { return distance(one) < distance(other); });
    is_spared_.assign(program_.columns(), false);
    ++passes_;
    for (size_t place = 0; double(place) < share * double(wide_.size()); ++place) {
        is_spared_[wide_[place]] = true;
        for (int row : rows_of_[wide_[place]])
            if (std::exchange(visited_[row], passes_) != passes_)
                for (const Term& term : program_.row(row))
                    if (!program_.is_wide(column_of(term.view)))
                        is_spared_[column_of(term.view)] = true;
    }
    solver_.work += 100 * int64_t(wide_.size());
}

// The program on the free columns, without the rows that can no longer fail.
Program NeighbourhoodSearch::residual() {
    Program part;
    for (int column : free_) {
        part.lower.push_back(solver_.domains.least(2 * column));
        part.upper.push_back(solver_.domains.most(2 * column));
        part.costs.push_back(program_.costs[column]);
    }
    ++passes_;
    for (int column : free_)
        for (int row : rows_of_[column]) {
            if (std::exchange(visited_[row], passes_) == passes_) continue;
            int64_t limit = program_.limits[row], most = 0;
            for (const auto& [view, factor] : program_.row(row)) {
                if (const int place = places_[column_of(view)]; place >= 0) {
                    part.terms.push_back({2 * place + (view & 1), factor});
                    most += factor * solver_.domains.most(view);
                } else {
                    limit -= factor * value_at(*best_, view);
                }
            }
            if (most > limit) part.end_row(limit);
            part.terms.resize(part.starts.back());
            solver_.work += 20 + 6 * int64_t(program_.row(row).size());
        }
    for (Resource resource : program_.resources) {
        for (auto& [start, duration, demand] : resource.tasks)
            start = in_residual(start), duration = in_residual(duration),
            demand = in_residual(demand);
        resource.capacity = in_residual(resource.capacity);
        solver_.work += 30 * int64_t(resource.tasks.size());
        part.resources.push_back(std::move(resource));
    }
    for (const Tour& whole : program_.tours) {
        Tour& tour = part.tours.emplace_back(Tour{whole.nodes, {}, in_residual(whole.required)});
        for (Arc arc : whole.arcs)
            if (arc.taken = in_residual(arc.taken); arc.taken.factor || arc.taken.offset)
                tour.arcs.push_back(arc);
        solver_.work += 5 * int64_t(whole.arcs.size());
    }
    if (free_.empty()) part.resources.clear(), part.tours.clear();  // a constant needs a column
    return part;
}

Quantity NeighbourhoodSearch::in_residual(Quantity quantity) const {
    const int place = places_[column_of(quantity.view)];
    if (place < 0) return {0, 0, quantity.at(*best_)};
    return {2 * place + (quantity.view & 1), quantity.factor, quantity.offset};
}

// A task that is not spared stays after those that ended just before it, so that the schedule can
// shift as a whole (Godard, Laborie and Nuijten, 2005).
void NeighbourhoodSearch::keep_precedences(const Resource& resource, Program& part) {
    struct Placed {
        Quantity start;
        int64_t from, to;
    };
    std::vector<Placed> kept;
    for (const auto& [start, duration, demand] : resource.tasks)
        if (const Quantity own = in_residual(start); !resource.is_implied && own.factor &&
                                                     !is_spared_[column_of(start.view)] &&
                                                     demand.at(*best_) && duration.at(*best_) > 0)
            kept.push_back({own, start.at(*best_), start.at(*best_) + duration.at(*best_)});
    std::sort(kept.begin(), kept.end(), [](auto& a, auto& b) { return a.to > b.to; });
    for (const Placed& task : kept) {
        int64_t latest = INT64_MIN;  // of the starts before it; what ends by then is implied
        auto before = std::partition_point(kept.begin(), kept.end(),
                                           [&](auto& other) { return other.to > task.from; });
        for (; before != kept.end() && before->to > latest; ++before, solver_.work += 30) {
            latest = std::max(latest, before->from);
            if (column_of(before->start.view) == column_of(task.start.view)) continue;
            part.terms.push_back({before->start.view, before->start.factor});
            part.terms.push_back({task.start.view ^ 1, task.start.factor});
            part.end_row(task.start.offset - before->start.offset - (before->to - before->from));
        }
    }
}

}  // namespace ocsp::learning
