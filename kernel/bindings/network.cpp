// Building a network, measuring it, and pickling it.
#include "core/network.hpp"
#include "bindings/bindings.hpp"
#include "preprocess/counting.hpp"
#include "preprocess/decomposition.hpp"
#include "preprocess/ordering.hpp"
#include "preprocess/symmetry.hpp"

namespace ocsp {

namespace {

std::vector<Cost> decoded(const std::vector<Cost>& levels, const Input<int32_t>& codes) {
    std::vector<Cost> costs(codes.size());
    for (size_t cell = 0; cell < costs.size(); ++cell) costs[cell] = levels.at(codes.data()[cell]);
    return costs;
}

void add_dense(Network& network, const std::vector<Cost>& levels, Input<int32_t> codes,
               const Scopes& scopes) {
    const std::vector<Cost> costs = decoded(levels, codes);
    for (const std::vector<int>& scope : scopes) network.add({scope, costs});
}

void add_sparse(Network& network, const std::vector<Cost>& levels, Input<int32_t> codes,
                Input<int32_t> rows, const Scopes& scopes) {
    const std::vector<Cost> costs = decoded(levels, codes);
    for (const std::vector<int>& scope : scopes)
        network.add({scope, costs, true, {rows.data(), rows.data() + rows.size()}, levels.at(0)});
}

void add_clauses(Network& network, const std::vector<Cost>& levels, Input<int32_t> codes,
                 Input<int32_t> literals, Input<int64_t> offsets) {
    const std::vector<Cost> costs = decoded(levels, codes);
    const auto start = [&](size_t clause) { return literals.data() + offsets.data()[clause]; };
    for (size_t clause = 0; clause < costs.size(); ++clause)
        network.add_clause({start(clause), start(clause + 1)}, costs[clause]);
}

using FunctionState = std::tuple<std::vector<int>, std::vector<Cost>, bool, std::vector<int>, Cost>;
using NetworkState =
    std::tuple<std::vector<int>, Cost, std::vector<std::vector<Cost>>, std::vector<FunctionState>>;

NetworkState state_of(const Network& network) {
    std::vector<FunctionState> functions;
    for (const Function& function : network.functions)
        functions.emplace_back(function.scope, function.costs, function.sparse, function.rows,
                               function.otherwise);
    return {network.sizes, network.constant, network.unary, functions};
}

void restore(Network& network, const NetworkState& state) {
    new (&network) Network(std::get<0>(state));
    network.constant = std::get<1>(state);
    network.unary = std::get<2>(state);
    for (const auto& [scope, costs, sparse, rows, otherwise] : std::get<3>(state))
        network.functions.push_back({scope, costs, sparse, rows, otherwise});
}

}  // namespace

void bind_network(nb::module_& module) {
    module.attr("TOP") = TOP;
    module.attr("LARGEST") = LARGEST;
    nb::class_<Network>(module, "Network")
        .def(nb::init<std::vector<int>>())
        .def_ro("sizes", &Network::sizes)
        .def_ro("constant", &Network::constant)
        .def_prop_ro("function_count",
                     [](const Network& network) { return network.functions.size(); })
        .def_prop_ro("cells",
                     [](const Network& network) {
                         size_t cells = network.count();
                         for (const Function& function : network.functions)
                             cells += function.costs.size() + function.rows.size();
                         return cells;
                     })
        .def_prop_ro("cells_if_dense",
                     [](const Network& network) {
                         double cells = 0;
                         for (const Function& function : network.functions)
                             cells += network.cells(function.scope);
                         return cells;
                     })
        .def("add_dense", add_dense)
        .def("add_sparse", add_sparse)
        .def("add_clauses", add_clauses, Unlocked())

        .def("__getstate__", state_of)
        .def("__setstate__", restore)
        .def(
            "without_symmetries",
            [](Network network, Monitor& monitor) {
                const int pairs = break_symmetries(network, monitor);
                return std::pair(pairs, std::move(network));
            },
            Unlocked())
        .def("is_refuted_by_counting", is_refuted_by_counting, Unlocked())
        .def("mean_reach", mean_reach)
        .def("banded_order", banded_order, Unlocked())
        .def("split", &Network::split, Unlocked())
        .def(
            "decompose",
            [](const Network& network, double largest_cluster, unsigned seed, Monitor& monitor) {
                return min_fill(network.sizes, network.scopes(), largest_cluster, seed, monitor);
            },
            Unlocked());
}

}  // namespace ocsp
