// Large neighbourhood search (Shaw, 1998): most columns keep the incumbent's values, and an
// optimizer of its own gets the rest. The kinds of neighbourhood that lately paid get most work.
#pragma once

#include "learning/optimizer.hpp"

namespace ocsp::learning {

class NeighbourhoodSearch {
public:
    NeighbourhoodSearch(const Program& program, uint64_t seed);

    // A solution from elsewhere.
    void adopt(const Point& point);
    // Goes on for about so much work, once there is a solution.
    void advance(Monitor& monitor, int64_t work);

    const std::optional<Point>& best() const { return best_; }
    int64_t searches() const { return searches_; }

private:
    enum class Kind {
        region,     // columns that share rows
        scattered,  // columns at random
        choices,    // of the binary columns that are 1, some at random
        unpaid,     // of the costs that are not paid, some at random, and all else
        ordered,    // the wide columns, and what orders some of them
    };
    struct Arm {
        Kind kind;
        double share;  // that is free. It adapts, so that about half the searches are finished.
        double charged = 0;
        int tries = 0;
    };

    void search(Arm& arm, Monitor& monitor);
    void free_region(double share);
    void free_unless_implied(Kind kind, double share);
    void spare_some(double share);
    void set_free(int column);
    Program residual();
    Quantity in_residual(Quantity quantity) const;
    void keep_precedences(const Resource& resource, Program& part);

    const Program& program_;
    Solver solver_;  // for propagation alone
    local::Random random_;
    std::vector<std::vector<int>> rows_of_;
    std::vector<int> priced_, wide_;
    std::vector<char> is_spared_;  // by column, in a neighbourhood of the kind `ordered`
    std::vector<Arm> arms_;
    std::vector<int> free_, places_;  // a column's place among the free ones, or -1
    std::vector<int64_t> visited_;    // by row: the last pass that has seen it
    int64_t passes_ = 0, searches_ = 0;
    double budget_;
    std::optional<Point> best_;
};

}  // namespace ocsp::learning
