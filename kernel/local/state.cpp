#include "local/state.hpp"

namespace ocsp::local {

State::State(const Graph& graph, const Point& values)
    : graph(graph),
      cells_(graph.nodes.size()),
      profiles_(graph.resources),
      violated_(graph.nodes.size()) {
    for (const Graph::Reading& reading : graph.readings)
        trellises_.emplace_back(graph.automata[reading.automaton], int(reading.letters.size()));
    for (int index = 0; index < int(cells_.size()); ++index) {
        const Node& node = graph.nodes[index];
        Cell& cell = cells_[index];
        const Edge* const parents = node.parents.data();
        cell = {0,          node.constant,
                node.price, double(node.is_hard),
                parents,    parents + node.parents.size(),
                node.level, node.kind,
                false};
        if (node.kind != Kind::equals)
            for (const auto& [child, factor] : node.children) cell.sum += factor * value(child);
        cell.value = index < graph.count() ? values[index] : evaluate(index);
        cost_ += node.price * cell.value;
        if (node.is_hard && cell.value > 0) violated_.insert(index);
        if (node.kind == Kind::distance) trellises_[node.data].rebase(word_of(index));
        queues_.resize(std::max(queues_.size(), size_t(node.level) + 1));
    }
    for (const Graph::Table& table : graph.tables) {
        const Cost* cell = graph.arrays[table.array].data();
        for (const auto& [x, stride] : table.scope) cell += stride * value(x);
        table_cells_.push_back(cell);
        cost_ += *cell;
    }
}

inline int64_t State::evaluate(int index) {
    const int64_t sum = cells_[index].sum;
    const Node& node = graph.nodes[index];
    switch (cells_[index].kind) {
        case Kind::variable: return value(index);
        case Kind::equals: return value(node.children[0].node) == node.constant;
        case Kind::sum: return sum;
        case Kind::excess: return std::max<int64_t>(sum, 0);
        case Kind::positive: return sum > 0;
        case Kind::nonzero: return sum != 0;
        case Kind::lookup: return graph.arrays[node.data][sum];
        case Kind::distance: return trellises_[node.data].distance(word_of(index), work);
        case Kind::peak: return profile(index).peak();
        case Kind::overlap: return profile(index).overlap();
        case Kind::overload: return profile(index).overload(value(node.children.back().node));
        case Kind::stranded: return stranded(graph.routes[node.data]);
        case Kind::product: return value(node.children[0].node) * value(node.children[1].node);
        case Kind::quotient:
        case Kind::remainder: {
            const int64_t a = value(node.children[0].node), b = value(node.children[1].node);
            const int64_t quotient = a / b - (a % b && (a < 0) != (b < 0));
            return node.kind == Kind::quotient ? quotient : a - quotient * b;
        }
        case Kind::maximum:
        case Kind::minimum: break;
    }
    int64_t least = INT64_MAX, most = INT64_MIN;
    for (const Edge& child : node.children)
        least = std::min(least, value(child.node)), most = std::max(most, value(child.node));
    work += 2 * int64_t(node.children.size());
    return node.kind == Kind::maximum ? most : least;
}

const Profile& State::profile(int index) {
    const std::vector<Edge>& children = graph.nodes[index].children;
    Profile& profile = profiles_[graph.nodes[index].data];
    profile.update(
        children.size() / 3, [&](size_t place) { return value(children[place].node); }, work);
    return profile;
}

int64_t State::stranded(const Graph::Route& route) {
    int wanted = 0, first = -1;
    for (int node = int(route.heads.size()); node--;)
        if (!route.is_optional || successor(route, node) != node) ++wanted, first = node;
    work += 6 * int64_t(route.heads.size());
    for (int length = 1, node = first; length <= wanted; ++length)
        if ((node = successor(route, node)) == first) return wanted - length;
    return wanted;
}

// Gives a node, which has been saved, its new value, and queues its parents.
inline void State::publish(int node, int64_t value) {
    Cell& cell = cells_[node];
    const int64_t change = value - cell.value;
    if (!change) return;
    cell.value = value;
    cost_ += cell.price * change;
    if (cell.weight > 0) {
        penalty_ += cell.weight * double(change);
        value > 0 ? violated_.insert(node) : violated_.erase(node);
    }
    for (const Edge* edge = cell.first_parent; edge != cell.last_parent; ++edge) {
        Cell& parent = cells_[edge->node];
        if (!parent.is_queued) {
            save(edge->node);
            parent.is_queued = true, ++queued_;
            queues_[parent.level].push_back(edge->node);
        }
        parent.sum += edge->factor * change;
    }
    work += 6 + 3 * (cell.last_parent - cell.first_parent);
}

void State::set(int x, int64_t value) {
    const int64_t old = cells_[x].value;
    if (value == old) return;
    const Graph::Variable& variable = graph.variables[x];
    Cost change = 0;
    for (const auto& [table, stride] : variable.tables) {
        const Cost*& cell = table_cells_[table];
        change -= *cell;
        change += *(cell += stride * (value - old));
    }
    cost_ += change;
    work += 15 + 3 * int64_t(variable.tables.size());
    save(x), publish(x, value);
    if (variable.tests.empty()) return;
    if (const int test = graph.test_of(x, old); test >= 0) save(test), publish(test, 0);
    if (const int test = graph.test_of(x, value); test >= 0) save(test), publish(test, 1);
}

void State::propagate() {
    for (size_t level = 1; queued_; ++level) {
        std::vector<int>& queue = queues_[level];
        for (int node : queue) cells_[node].is_queued = false, publish(node, evaluate(node));
        queued_ -= queue.size();
        work += 3 + 6 * int64_t(queue.size());
        queue.clear();
    }
}

void State::undo(const Mark& mark) {
    OCSP_ASSERT(!queued_);
    work += 3 * int64_t(trail_.size() - mark.trail);
    for (; trail_.size() > mark.trail; trail_.pop_back()) {
        const auto& [node, value, sum] = trail_.back();
        Cell& cell = cells_[node];
        if (cell.kind == Kind::variable)
            for (const auto& [table, stride] : graph.variables[node].tables)
                table_cells_[table] += stride * (value - cell.value);
        if (cell.weight > 0 && value != cell.value)
            value > 0 ? violated_.insert(node) : violated_.erase(node);
        cell.value = value, cell.sum = sum;
    }
    cost_ = mark.cost, penalty_ = mark.penalty;
}

void State::table_costs(int x, std::vector<Cost>& costs) {
    const int64_t size = graph.size(x);
    costs.assign(size, 0);
    for (const auto& [table, stride] : graph.variables[x].tables) {
        const Cost* const first = table_cells_[table] - stride * value(x);
        for (int64_t a = 0; a < size; ++a) costs[a] += first[a * stride];
    }
    work += int64_t(graph.variables[x].tables.size() + 1) * (3 + size);
}

const std::vector<int>& State::word_of(int index) {
    const Node& node = graph.nodes[index];
    const std::vector<int>& letters = graph.readings[node.data].letters;
    word_.resize(letters.size());
    for (size_t place = 0; place < letters.size(); ++place)
        word_[place] = int(graph.arrays[letters[place]][value(node.children[place].node)]);
    work += 4 * int64_t(letters.size());
    return word_;
}

bool State::is_consistent() const {
    Point values(graph.count());
    for (int x = 0; x < graph.count(); ++x)
        if (values[x] = value(x); values[x] < 0 || values[x] >= graph.size(x)) return false;
    const State afresh(graph, values);
    for (int node = 0; node < int(cells_.size()); ++node)
        if (afresh.value(node) != value(node) || afresh.sum(node) != sum(node) ||
            afresh.violated_.contains(node) != violated_.contains(node))
            return false;
    return afresh.cost_ == cost_;
}

}  // namespace ocsp::local
