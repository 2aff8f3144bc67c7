// The engines.
#include <cstring>

#include "bindings/bindings.hpp"
#include "search/annealing.hpp"
#include "search/backjumping.hpp"
#include "search/branch_and_bound.hpp"
#include "search/cte.hpp"
#include "search/packing.hpp"
#include "search/russian_dolls.hpp"
#include "search/tree_search.hpp"

namespace ocsp {

namespace {

// A node travels as its bound and the bytes of its decisions, the last of which is to be reversed.
using Nodes = std::vector<std::pair<Cost, nb::bytes>>;

void assign_nodes(Frontier& frontier, const Nodes& given) {
    std::vector<Frontier::Node> nodes;
    for (const auto& [bound, bytes] : given) {
        auto path = std::make_shared<std::vector<Decision>>(bytes.size() / sizeof(Decision));
        if (!path->empty())
            std::memcpy(path->data(), bytes.c_str(), path->size() * sizeof(Decision));
        nodes.push_back({bound, path->size(), path});
    }
    frontier.assign(nodes);
}

Nodes drain_nodes(Frontier& frontier) {
    Nodes nodes;
    for (const Frontier::Node& node : frontier.drain())
        nodes.emplace_back(node.bound,
                           nb::bytes(node.path->data(), node.length * sizeof(Decision)));
    return nodes;
}

}  // namespace

void bind_search(nb::module_& module) {
    nb::class_<Frontier>(module, "Frontier")
        .def(nb::init<double>())
        .def("assign", assign_nodes)
        .def("drain", drain_nodes);
    nb::class_<BranchAndBound>(module, "BranchAndBound")
        .def(nb::init<const Network&, Cost, Frontier&, const Techniques&>(), nb::keep_alive<1, 2>(),
             nb::keep_alive<1, 4>())
        .def("run", &BranchAndBound::run, nb::arg(), nb::arg(), nb::arg().none(), Unlocked())
        .def("guide", &BranchAndBound::guide)
        .def_prop_ro("nodes", &BranchAndBound::nodes);
    nb::class_<Backjumping>(module, "Backjumping")
        .def(nb::init<const Network&, const Techniques&, double>(), nb::keep_alive<1, 2>(),
             Unlocked())
        .def("advance", &Backjumping::advance, Unlocked())
        .def("explain", &Backjumping::explain)
        .def_prop_ro("nodes", &Backjumping::nodes);
    nb::class_<RussianDolls>(module, "RussianDolls")
        .def(nb::init<const Network&, std::vector<int>, const Techniques&, double>(),
             nb::keep_alive<1, 2>(), Unlocked())
        .def("advance", &RussianDolls::advance, Unlocked())
        .def_prop_ro("optima", &RussianDolls::optima)
        .def_prop_ro("nodes", &RussianDolls::nodes);
    nb::class_<Packing>(module, "Packing")
        .def_static("of", &Packing::of)
        .def("solve", &Packing::solve, Unlocked());
    module.def("cell_bytes", cell_bytes);
    module.def("cte", cte, Unlocked());
    module.def("btd", btd, Unlocked());
    module.def("aobb", aobb, Unlocked());
    module.def("anneal", anneal, Unlocked());
}

}  // namespace ocsp
