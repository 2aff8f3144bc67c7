// One step of a search, by which a subproblem is also described and sent to a worker.
#pragma once

namespace ocsp {

// Keep the values of a variable that lie in [low, high], or if not `inside` the others.
struct Decision {
    int variable, low, high;
    int inside;  // no bool, so that there is no padding among the bytes that travel

    Decision opposite() const { return {variable, low, high, !inside}; }
    bool operator==(const Decision& other) const {
        return variable == other.variable && low == other.low && high == other.high &&
               inside == other.inside;
    }
};

}  // namespace ocsp
