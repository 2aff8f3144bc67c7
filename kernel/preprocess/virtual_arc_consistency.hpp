// Virtual arc consistency, approached by block-coordinate ascent on the bound.
//
// Each variable in turn collects the least costs of its tables and hands them on to the tables
// that lie ahead, forward and backward (Kolmogorov's sequential reweighted message passing). Its
// fixed points are virtually arc consistent. The moves are worked out in floating point and then
// rounded and applied in integers, so the result is exactly equivalent whatever their quality.
#pragma once

#include "core/monitor.hpp"

namespace ocsp {

class VirtualArcConsistency {
public:
    explicit VirtualArcConsistency(const Network& network);  // which must outlive it

    // Sweeps for about `work`, offering solutions. Returns whether to go on: not once a round of
    // sweeps has closed less than the share `stalled` of the gap to the ceiling.
    bool ascend(Monitor& monitor, int64_t work, double stalled);
    double bound() const { return bound_; }  // an estimate
    // The network with all costs multiplied by `grain` and then shifted.
    Network shifted(Cost grain) const;

private:
    struct Link {
        int function, position;
    };

    const std::vector<double>& least(const Link& link, const Values* known, Monitor& monitor);
    void visit(int x, bool is_forward, Monitor& monitor);
    void choose(int x, Values& values, Monitor& monitor);

    const Network& network_;
    std::vector<std::vector<Link>> links_;
    // What has moved from each table to each value of each variable: -infinity for a dead value.
    std::vector<std::vector<std::vector<double>>> moved_;
    std::vector<std::vector<double>> unary_, cells_;
    std::vector<double> scratch_, sums_;
    Values values_;  // the assignment that was offered last
    double bound_ = 0;
};

}  // namespace ocsp
