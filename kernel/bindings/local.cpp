// Local search, and the two forms in which it takes a problem.
#include <nanobind/stl/array.h>

#include "bindings/bindings.hpp"
#include "local/clause_search.hpp"
#include "local/graph_search.hpp"

namespace ocsp {

namespace {

local::Point point_of(const Input<int64_t>& values) {
    return {values.data(), values.data() + values.size()};
}

void extend_formula(local::Formula& formula, const std::vector<Cost>& levels, Input<int32_t> codes,
                    Input<int32_t> literals, Input<int64_t> offsets) {
    const auto start = [&](size_t clause) { return literals.data() + offsets.data()[clause]; };
    const nb::gil_scoped_release unlocked;
    for (size_t clause = 0; clause < codes.size(); ++clause)
        formula.add(start(clause), start(clause + 1), levels.at(codes.data()[clause]));
}

int add_node(local::Graph& graph, local::Kind kind,
             const std::vector<std::pair<int, int64_t>>& terms, int64_t constant) {
    std::vector<local::Edge> children;
    for (const auto& [node, factor] : terms) children.push_back({node, factor});
    return graph.add(kind, std::move(children), constant);
}

int add_automaton(local::Graph& graph, const std::vector<std::array<int, 4>>& arcs,
                  std::vector<int> entry, std::vector<int> exit) {
    local::Automaton automaton{{}, std::move(entry), std::move(exit)};
    for (const auto& [from, letter, to, toll] : arcs)
        automaton.arcs.push_back({from, letter, to, toll});
    return graph.add_automaton(std::move(automaton));
}

template <class Method, class Problem>
void bind_method(nb::module_& module, const char* name) {
    const auto construct = [](Method* method, const Problem& problem, Input<int64_t> hint,
                              uint64_t seed) {
        const nb::gil_scoped_release unlocked;
        new (method) Method(problem, point_of(hint), seed);
    };
    nb::class_<Method, local::Search>(module, name)
        .def("__init__", construct, nb::keep_alive<1, 2>());
}

}  // namespace

void bind_local(nb::module_& module) {
    using local::Formula, local::Graph, local::Kind, local::Search;
    module.attr("FAR") = local::Automaton::FAR;
    module.attr("UNSET") = local::UNSET;
    nb::class_<Formula>(module, "Formula").def(nb::init<int>()).def("extend", extend_formula);
    nb::enum_<Kind>(module, "Kind")
        .value("SUM", Kind::sum)
        .value("EXCESS", Kind::excess)
        .value("POSITIVE", Kind::positive)
        .value("NONZERO", Kind::nonzero)
        .value("MAXIMUM", Kind::maximum)
        .value("MINIMUM", Kind::minimum)
        .value("PRODUCT", Kind::product)
        .value("QUOTIENT", Kind::quotient)
        .value("REMAINDER", Kind::remainder)
        .value("PEAK", Kind::peak)
        .value("OVERLAP", Kind::overlap)
        .value("OVERLOAD", Kind::overload);
    nb::class_<Graph>(module, "Graph")
        .def(nb::init<const std::vector<int64_t>&>())
        .def("add_array",
             [](Graph& graph, Input<int64_t> cells) { return graph.add_array(point_of(cells)); })
        .def("add_automaton", add_automaton)
        .def("add_equals", &Graph::add_equals)
        .def("add", add_node)
        .def("add_operation", &Graph::add_operation)
        .def("add_usage", &Graph::add_usage)
        .def("add_stranded", &Graph::add_stranded)
        .def("add_lookup", &Graph::add_lookup)
        .def("add_distance",
             [](Graph& graph, const std::vector<int>& word, int automaton,
                const std::vector<int>& letters) {
                 return graph.add_distance(word, {automaton, letters});
             })
        .def("add_repeats", &Graph::add_repeats, Unlocked())
        .def("require", &Graph::require)
        .def("charge", &Graph::charge)
        .def("add_table", &Graph::add_table)
        .def("add_clauses", &Graph::add_clauses, Unlocked())
        .def("mark_permutation", &Graph::mark_permutation)
        .def("mark_quantity", &Graph::mark_quantity);
    nb::class_<Search>(module, "LocalSearch")
        .def("advance", &Search::advance, Unlocked())
        .def("adopt",
             [](Search& search, Input<int64_t> values) {
                 const nb::gil_scoped_release unlocked;
                 search.adopt(point_of(values));
             })
        .def_prop_ro("best_cost", &Search::best_cost)
        .def("best", [](const Search& search) { return to_array(search.best()); });
    bind_method<local::ClauseSearch, Formula>(module, "ClauseSearch");
    bind_method<local::GraphSearch, Graph>(module, "GraphSearch");
}

}  // namespace ocsp
