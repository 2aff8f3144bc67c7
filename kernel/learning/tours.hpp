// A path may close only if the tour skips all other nodes (Caseau and Laburthe, 1997).
#pragma once

#include "learning/propagators.hpp"

namespace ocsp::learning {

class NoSubtour : public Propagator {
public:
    explicit NoSubtour(const Tour& tour);

    std::vector<Quantity> watched() const override;
    void notice(int place) override;
    bool propagate(Inferences& inferences) override;

private:
    Quantity arc(int tail, int head) const;
    bool close(Inferences& inferences, bool is_cycle);
    void because_walked(Inferences& inferences, size_t arcs) const;

    const Tour& tour_;
    std::vector<std::vector<int>> leaving_;  // the arcs of each node
    std::vector<Quantity> loops_;
    // For each node, the arcs out of it that may be taken: those that were, when last looked at.
    std::vector<std::vector<int>> noticed_;
    std::vector<int> taken_, path_, owners_;  // owners: the first node of a node's path, or -1
    std::vector<char> is_entered_;
};

}  // namespace ocsp::learning
