// Bound arc consistency, and the graphs that it works on.
#include <nanobind/stl/shared_ptr.h>

#include "bindings/bindings.hpp"
#include "intervals/bisection.hpp"

namespace ocsp::intervals {

namespace {

using Triple = std::tuple<int, Number, Number>;

std::vector<Number> numbers_of(const Input<int64_t>& array) {
    return {array.data(), array.data() + array.size()};
}

std::vector<Operand> operands_of(const std::vector<Triple>& triples) {
    std::vector<Operand> operands;
    for (const auto& [node, factor, shift] : triples) operands.push_back({node, factor, shift});
    return operands;
}

void minimize(Graph& graph, const std::vector<Triple>& convex, const std::vector<Triple>& others,
              const std::vector<std::tuple<int, int, Number, Cost>>& given, Cost constant) {
    std::vector<Gap> gaps;
    for (const auto& [earlier, later, most, weight] : given)
        gaps.push_back({earlier, later, most, weight});
    graph.minimize(operands_of(convex), operands_of(others), std::move(gaps), constant);
}

// The variables' intervals after propagation alone, or nothing if that refutes the ceiling.
std::optional<std::vector<std::pair<Number, Number>>> narrowed(const Graph& graph, bool projects,
                                                               Monitor& monitor) {
    Box box(graph);
    box.wake_all();
    if (graph.is_infeasible || !box.narrow(graph.objective, at_most(monitor.ceiling() - 1)) ||
        !box.propagate(monitor) || (projects && !box.project_bounds(monitor)))
        return {};
    std::vector<std::pair<Number, Number>> intervals;
    for (int x = 0; x < graph.variables; ++x) intervals.emplace_back(box[x].low, box[x].high);
    return intervals;
}

void bind_graph(nb::module_& module) {
    nb::enum_<Operator>(module, "Operator")
        .value("SUM", Operator::SUM)
        .value("MAXIMUM", Operator::MAXIMUM)
        .value("NOT_POSITIVE", Operator::NOT_POSITIVE)
        .value("PRODUCT", Operator::PRODUCT)
        .value("SQUARE", Operator::SQUARE)
        .value("QUOTIENT", Operator::QUOTIENT)
        .value("CASES", Operator::CASES)
        .value("TABLE", Operator::TABLE);
    nb::class_<Table>(module, "IntervalTable")
        .def_static("curve",
                    [](Input<int64_t> entries, Input<int64_t> starts) {
                        return curve(numbers_of(entries), numbers_of(starts));
                    })
        .def_static("dense",
                    [](Input<int64_t> entries, std::vector<Number> shape) {
                        return dense(numbers_of(entries), std::move(shape));
                    })
        .def_static("sparse",
                    [](Input<int64_t> entries, Input<int64_t> rows, int axes, Number otherwise) {
                        return sparse(numbers_of(entries), numbers_of(rows), axes, otherwise);
                    });
    nb::class_<Graph>(module, "IntervalGraph")
        .def(nb::init<const std::vector<Number>&>())
        .def("copy", [](const Graph& graph) { return graph; })
        .def_ro("offset", &Graph::offset)
        .def(
            "add",
            [](Graph& graph, Operator kind, const std::vector<Triple>& operands,
               std::shared_ptr<Table> table) {
                return graph.add(kind, operands_of(operands), std::move(table));
            },
            nb::arg(), nb::arg(), nb::arg().none())
        .def("limits",
             [](const Graph& graph, int node) {
                 return std::pair(graph.limits.at(node).low, graph.limits.at(node).high);
             })
        .def("require", [](Graph& graph, const Triple& operand, Number low,
                           Number high) { graph.require(operands_of({operand})[0], {low, high}); })
        .def("minimize", minimize)
        .def("narrowed", narrowed);
}

}  // namespace

}  // namespace ocsp::intervals

void ocsp::bind_intervals(nb::module_& module) {
    using intervals::Bisection;
    module.attr("VAST") = intervals::VAST;
    intervals::bind_graph(module);
    nb::class_<Bisection>(module, "Bisection")
        .def(nb::init<const intervals::Graph&, const Techniques&>(), nb::keep_alive<1, 2>())
        .def("advance", &Bisection::advance, Unlocked())
        .def("best", [](const Bisection& search) { return to_array(search.best()); })
        .def_prop_ro("best_cost", &Bisection::best_cost)
        .def_prop_ro("nodes", &Bisection::nodes);
}
