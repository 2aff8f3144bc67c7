// Backtracking with tree decomposition (Jegou and Terrioux, 2003), with EDAC as its bound.
//
// Each cluster has a propagator of its own over its subtree. No cost then crosses a separator, so
// what is recorded there holds for the original costs, and needs no correction.
#include <memory>

#include "search/branching.hpp"
#include "search/tree_search.hpp"

namespace ocsp {

namespace {

constexpr size_t BYTES_PER_FUNCTION = 600, BYTES_PER_CELL = 16;  // in a subtree and its propagator

class ArcConsistency : public Bounding {
public:
    ArcConsistency(const Network& network, const std::vector<Cluster>& clusters,
                   const Techniques& techniques, double capacity, Monitor& monitor)
        : network_(network),
          clusters_(clusters),
          techniques_(techniques),
          monitor_(monitor),
          room_(capacity),
          subtrees_(clusters.size()) {}

    Cost estimate(int index, const Values& values, Cost ceiling) override {
        Subtree& subtree = subtree_of(index);
        if (!subtree.is_feasible) return ceiling;
        const Cost bound = enter(index, values, ceiling) ? subtree.state.bound() : ceiling;
        subtree.state.pop();
        return bound;
    }

    void enumerate(int index, Values& values, const Cost& ceiling,
                   const std::function<void()>& visit) override {
        Subtree& subtree = subtree_of(index);
        if (!subtree.is_feasible) return;
        if (enter(index, values, ceiling)) branch(index, values, ceiling, visit);
        subtree.state.pop();
    }

private:
    // Its variables are the cluster's own, then those below, and last the separator's.
    struct Subtree {
        Subtree(Network part, const Techniques& techniques)
            : network(std::move(part)), state(network), branching(network.count(), techniques) {}

        Network network;
        Propagator state;
        Branching branching;
        bool is_feasible = false;
    };

    // Built when first needed.
    Subtree& subtree_of(int index) {
        if (subtrees_[index]) return *subtrees_[index];
        std::vector<int> variables, functions, members{index};
        for (size_t next = 0; next < members.size(); ++next) {
            const Cluster& member = clusters_[members[next]];
            variables.insert(variables.end(), member.variables.begin(), member.variables.end());
            functions.insert(functions.end(), member.functions.begin(), member.functions.end());
            members.insert(members.end(), member.children.begin(), member.children.end());
        }
        const size_t inside = variables.size();
        variables.insert(variables.end(), clusters_[index].separator.begin(),
                         clusters_[index].separator.end());
        Network part = network_.part(variables, functions);
        for (size_t x = inside; x < variables.size(); ++x)
            std::fill(part.unary[x].begin(), part.unary[x].end(), 0);
        for (const Function& function : part.functions) {
            monitor_.spend(int64_t(500 + 3 * function.costs.size()));
            if ((room_ -= double(BYTES_PER_FUNCTION + BYTES_PER_CELL * function.costs.size())) < 0)
                throw std::bad_alloc();
        }
        Subtree& subtree =
            *(subtrees_[index] = std::make_unique<Subtree>(std::move(part), techniques_));
        subtree.is_feasible = subtree.state.propagate(monitor_.ceiling(), monitor_);
        return subtree;
    }

    // Pushes a level, which the caller pops, and gives the separator its values.
    bool enter(int index, const Values& values, Cost ceiling) {
        Subtree& subtree = *subtrees_[index];
        const std::vector<int>& separator = clusters_[index].separator;
        subtree.state.push();
        subtree.state.set_ceiling(ceiling);
        int local = subtree.network.count() - int(separator.size());
        for (int x : separator) subtree.state.restrict({local++, values[x], values[x], true});
        return subtree.state.propagate(ceiling, monitor_);
    }

    void branch(int index, Values& values, const Cost& ceiling,
                const std::function<void()>& visit) {
        Subtree& subtree = *subtrees_[index];
        Propagator& state = subtree.state;
        const std::vector<int>& own = clusters_[index].variables;
        const auto take = [&](const Decision& decision) {
            return subtree.branching.take(state, decision, ceiling,
                                          [&] { return state.propagate(ceiling, monitor_); });
        };
        for (int x; (x = subtree.branching.variable(state, int(own.size()), monitor_)) >= 0;) {
            const Decision decision = subtree.branching.decision(state, x, monitor_);
            state.push();
            if (take(decision)) branch(index, values, ceiling, visit);
            state.pop();
            if (!take(decision.opposite())) return;
        }
        for (size_t x = 0; x < own.size(); ++x) values[own[x]] = *state.domain(int(x)).begin();
        visit();
    }

    const Network& network_;
    const std::vector<Cluster>& clusters_;
    const Techniques techniques_;
    Monitor& monitor_;
    double room_;
    std::vector<std::unique_ptr<Subtree>> subtrees_;
};

}  // namespace

void btd(const Network& network, const Decomposition& tree, const Techniques& techniques,
         double largest_separator, double capacity, Monitor& monitor) {
    const std::vector<Cluster> clusters = clusters_of(network, tree, largest_separator);
    ArcConsistency bounding(network, clusters, techniques, capacity / 2, monitor);
    search_tree(network, clusters, bounding, capacity / 2, monitor);
}

}  // namespace ocsp
