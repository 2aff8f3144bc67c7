#include "local/graph.hpp"

namespace ocsp::local {

namespace {

double checked_magnitude(double magnitude) {
    if (magnitude > Graph::LARGEST_MAGNITUDE)
        throw std::overflow_error("its numbers are too large for 64 bits");
    return magnitude;
}

}  // namespace

Graph::Graph(const std::vector<int64_t>& sizes) : variables(sizes.size()) {
    for (int64_t size : sizes) {
        Node node;
        node.high = size - 1;
        append(node);
    }
}

int Graph::add_array(std::vector<int64_t> cells) {
    const auto [least, most] = std::minmax_element(cells.begin(), cells.end());
    extents_.emplace_back(*least, *most);
    arrays.push_back(std::move(cells));
    return int(arrays.size()) - 1;
}

int Graph::add_automaton(Automaton automaton) {
    automata.push_back(std::move(automaton));
    return int(automata.size()) - 1;
}

int Graph::add_equals(int x, int64_t value) {
    if (const int known = test_of(x, value); known >= 0) return known;
    Node node;
    node.kind = Kind::equals, node.constant = value, node.high = 1, node.children = {{x, 1}};
    auto& tests = variables[x].tests;
    const std::pair test(value, append(node));
    tests.insert(std::lower_bound(tests.begin(), tests.end(), test), test);
    return test.second;
}

int Graph::add(Kind kind, std::vector<Edge> children, int64_t constant) {
    Node node;
    node.kind = kind, node.children = std::move(children);
    if (kind == Kind::maximum || kind == Kind::minimum) {
        const auto extreme = [&](int64_t a, int64_t b) {
            return kind == Kind::maximum ? std::max(a, b) : std::min(a, b);
        };
        node.low = nodes[node.children.at(0).node].low,
        node.high = nodes[node.children[0].node].high;
        for (Edge& edge : node.children) {
            const Node& child = nodes[edge.node];
            node.low = extreme(node.low, child.low), node.high = extreme(node.high, child.high);
            node.magnitude = std::max(node.magnitude, child.magnitude);
            edge.factor = 0;
        }
        return append(std::move(node));
    }
    node.low = node.high = node.constant = constant;
    node.magnitude = checked_magnitude(std::abs(double(constant)));
    for (const auto& [index, factor] : node.children) {
        const Node& child = nodes[index];
        const bool is_truth = child.kind == Kind::positive || child.kind == Kind::nonzero;
        const double term = std::abs(double(factor)) * (is_truth ? 1 : child.magnitude);
        node.magnitude = checked_magnitude(node.magnitude + term);
        node.low += factor * (factor > 0 ? child.low : child.high);
        node.high += factor * (factor > 0 ? child.high : child.low);
    }
    if (kind == Kind::excess)
        node.low = std::max<int64_t>(node.low, 0), node.high = std::max<int64_t>(node.high, 0);
    if (kind == Kind::positive) node.low = node.low > 0, node.high = node.high > 0;
    if (kind == Kind::nonzero) node.low = 0, node.high = 1;
    return append(std::move(node));
}

int Graph::add_operation(Kind kind, int left, int right) {
    Node node;
    node.kind = kind, node.children = {{left, 0}, {right, 0}};
    const Node &a = nodes[left], &b = nodes[right];
    const auto size = [](const Node& operand) { return std::max(-operand.low, operand.high); };
    if (kind == Kind::product) {
        checked_magnitude(double(size(a)) * double(size(b)));
        std::tie(node.low, node.high) =
            std::minmax({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
    } else {
        node.high = kind == Kind::quotient ? size(a) : size(b);
        node.low = b.low >= 0 && (a.low >= 0 || kind == Kind::remainder) ? 0 : -node.high;
    }
    return append(std::move(node));
}

int Graph::add_lookup(int array, const std::vector<int>& scope) {
    Node node;
    node.kind = Kind::lookup, node.data = array, node.children = strides(scope);
    std::tie(node.low, node.high) = extents_[array];
    return append(std::move(node));
}

int Graph::add_usage(Kind kind, const std::vector<int>& children) {
    Node node;
    node.kind = kind, node.data = resources++;
    double high = 0;
    for (int child : children) node.children.push_back({child, 0});
    for (size_t task = 0; task + 2 < children.size(); task += 3)
        high += nodes[children[task + 2]].magnitude *
                (kind == Kind::peak ? 1 : nodes[children[task + 1]].magnitude);
    if (kind == Kind::overlap) high *= double(children.size() / 3);
    if (kind == Kind::overload) high += nodes[children.back()].magnitude;
    node.high = int64_t(checked_magnitude(high));
    return append(std::move(node));
}

int Graph::add_stranded(const std::vector<int>& successors, std::vector<std::vector<int>> heads,
                        bool is_optional) {
    Node node;
    node.kind = Kind::stranded, node.data = int(routes.size()), node.high = int64_t(heads.size());
    std::vector values(heads.size(), std::vector(heads.size(), -1));
    for (size_t tail = 0; tail < heads.size(); ++tail) {
        node.children.push_back({successors[tail], 0});
        for (size_t value = 0; value < heads[tail].size(); ++value)
            values[tail][heads[tail][value]] = int(value);
    }
    routes.push_back({int(nodes.size()), std::move(heads), std::move(values), is_optional});
    return append(std::move(node));
}

int Graph::add_distance(const std::vector<int>& word, Reading reading) {
    Node node;
    node.kind = Kind::distance, node.data = int(readings.size());
    node.high = int64_t(word.size() + automata[reading.automaton].arcs.size());
    for (int x : word) node.children.push_back({x, 0});
    readings.push_back(std::move(reading));
    return append(std::move(node));
}

int Graph::add_repeats(const std::vector<int>& scope, const std::vector<int>& letters) {
    std::vector<std::vector<Edge>> takers;
    for (size_t place = 0; place < scope.size(); ++place)
        for (int64_t value = 0; value < size(scope[place]); ++value) {
            const int64_t letter = arrays[letters[place]][value];
            if (letter < 0) continue;
            takers.resize(std::max(takers.size(), size_t(letter) + 1));
            takers[letter].push_back({add_equals(scope[place], value), 1});
        }
    std::vector<Edge> surpluses;
    for (std::vector<Edge>& group : takers)
        if (group.size() > 1) surpluses.push_back({add(Kind::excess, std::move(group), -1), 1});
    return add(Kind::sum, std::move(surpluses), 0);
}

// A sum of violations is taken apart, so that each can have its own weight.
void Graph::require(int node) {
    const std::vector<Edge>& terms = nodes[node].children;
    const auto is_violation = [&](Edge term) { return term.factor > 0 && !nodes[term.node].low; };
    if (nodes[node].kind == Kind::sum && !nodes[node].constant &&
        std::all_of(terms.begin(), terms.end(), is_violation)) {
        for (const Edge& term : terms) nodes[term.node].is_hard = true;
    } else {
        nodes[node].is_hard = true;
    }
}

void Graph::charge(int node, Cost price) {
    const Node& charged = nodes[node];
    const bool is_truth = charged.kind == Kind::positive || charged.kind == Kind::nonzero;
    allow_for(std::abs(double(price)) * (is_truth ? 1 : charged.magnitude));
    nodes[node].price += price;
}

void Graph::add_table(int array, const std::vector<int>& scope) {
    const auto [least, most] = extents_[array];
    allow_for(std::max(-double(least), double(most)));
    tables.push_back({array, strides(scope)});
    for (const auto& [x, stride] : tables.back().scope)
        variables[x].tables.push_back({int(tables.size()) - 1, stride});
}

void Graph::add_clauses(const Formula& formula) {
    for (int clause = 0; clause < formula.size(); ++clause) {
        std::vector<Edge> children;
        int64_t constant = 1;  // less the number of true literals
        for (int literal : formula.clauses[clause]) {
            children.push_back({variable_of(literal), value_of(literal) ? -1 : 1});
            constant -= !value_of(literal);
        }
        const int node = add(Kind::positive, std::move(children), constant);
        formula.is_hard(clause) ? require(node) : charge(node, formula.costs[clause]);
    }
}

void Graph::mark_permutation(const std::vector<int>& scope) {
    for (int x : scope) variables[x].permutations.push_back(int(permutations.size()));
    permutations.push_back(scope);
}

void Graph::mark_quantity(int x, double origin) {
    variables[x].is_quantity = true, variables[x].origin = origin;
}

int Graph::append(Node node) {
    const int index = int(nodes.size());
    node.magnitude = std::max({node.magnitude, -double(node.low), double(node.high), 1.0});
    magnitude = std::max(magnitude, checked_magnitude(node.magnitude));
    for (const auto& [child, factor] : node.children) {
        node.level = std::max(node.level, nodes[child].level + 1);
        if (node.kind != Kind::equals) nodes[child].parents.push_back({index, factor});
    }
    nodes.push_back(std::move(node));
    return index;
}

// The last variable changes fastest.
std::vector<Edge> Graph::strides(const std::vector<int>& scope) const {
    std::vector<Edge> edges(scope.size());
    int64_t stride = 1;
    for (size_t place = scope.size(); place--; stride *= size(scope[place]))
        edges[place] = {scope[place], stride};
    return edges;
}

void Graph::allow_for(double cost) {
    magnitude = std::max(magnitude, checked_magnitude(cost_magnitude_ += cost));
}

}  // namespace ocsp::local
