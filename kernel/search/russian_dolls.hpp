// Russian doll search (Verfaillie, Lemaitre and Schiex), as Nebel and Woelfl teach it.
//
// The variables have a fixed order. *Doll* i is the problem on those from i on, with the functions
// wholly among them. The dolls are solved from the smallest to the largest, each by depth-first
// branch and bound, which assigns the variables in that order. So what is unassigned is always a
// smaller doll, whose optimum is known. A node's bound has three parts, which share no function:
// the costs of the assigned values, the least that forward checking has charged each unassigned
// variable, and that optimum. No cost is ever shifted back out of a doll, or it would count twice.
#pragma once

#include "core/monitor.hpp"
#include "search/stages.hpp"

namespace ocsp {

class RussianDolls {
public:
    // `order` lists all the variables. Throws `overflow_error` beyond `capacity` bytes.
    RussianDolls(const Network& network, std::vector<int> order, const Techniques& techniques,
                 double capacity);

    // Goes on until about `work` is done, or the floor has met the ceiling.
    void advance(Monitor& monitor, int64_t work);

    // Of the dolls that are solved, from the smallest on.
    std::vector<Cost> optima() const { return {optima_.rbegin() + 1, optima_.rend() - doll_ - 1}; }
    int64_t nodes() const { return nodes_; }

private:
    // From here on, variables go by their place in the order.
    struct Variable {
        std::vector<Cost> charged;  // to each value, by functions that begin at assigned variables
        Cost least_charged;
        Cost least;  // with the unary costs
    };
    // The search below the assignments to all the variables before one.
    struct Level {
        Cost spent;  // on those assignments
        int reach;   // the last variable that they have a bearing on
        size_t trail, openings;
        std::vector<std::pair<Cost, int>> untried;  // values with their bounds, the next one last
    };

    // What a solution of the doll must cost less than.
    Cost ceiling(const Monitor& monitor) const {
        return std::min(optima_[doll_], monitor.ceiling() - outside_[doll_]);
    }
    Cost cost(int x, int a) const { return plus(stages_.unary[x][a], variables_[x].charged[a]); }
    void set(Cost& place, Cost cost) { trail_.emplace_back(&place, std::exchange(place, cost)); }

    void try_value(int x, int a, Monitor& monitor);
    bool check_forward(const Stages::Stage& stage, Cost room);
    void enter(int x, Cost spent, int reach, Monitor& monitor);
    void undo(const Level& level);
    void record(int end, Cost cost, Monitor& monitor);
    void close_doll(Monitor& monitor);

    const Network& network_;
    const std::vector<int> order_;
    const bool drops_dead_ends_;
    Stages stages_;  // whose `opened` also holds the stages that the assignments have led to
    std::vector<Variable> variables_;
    std::vector<Level> levels_;
    std::vector<std::pair<Cost*, Cost>> trail_;
    std::vector<std::vector<int>*> openings_;  // the lists of `opened` that have grown

    int doll_;                   // the one being solved
    int depth_;                  // the variable being assigned; `doll_` - 1 between dolls
    std::vector<Cost> optima_;   // for `doll_`, the best so far
    std::vector<Cost> outside_;  // the least that the rest of the network adds to each doll
    // The first values of each doll's solution. The others are the solution of the doll after them.
    std::vector<Values> heads_;
    Values values_, guide_;
    bool is_over_ = false;
    int64_t nodes_ = 0, work_ = 0;  // the work is that not yet spent
};

}  // namespace ocsp
