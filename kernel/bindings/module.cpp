// The kernel's face to Python. Whatever may take long releases the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <cstring>

#include "io/scan.hpp"
#include "preprocess/counting.hpp"
#include "preprocess/simplify.hpp"
#include "preprocess/symmetry.hpp"
#include "preprocess/virtual_arc_consistency.hpp"
#include "search/annealing.hpp"
#include "search/branch_and_bound.hpp"
#include "search/cte.hpp"
#include "search/packing.hpp"
#include "search/tree_search.hpp"

namespace nb = nanobind;
using namespace ocsp;

namespace {

template <class T>
using Input = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;
using Scopes = std::vector<std::vector<int>>;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

template <class T>
nb::ndarray<nb::numpy, T> to_array(std::vector<T> items) {
    items.reserve(1);  // so that there is an address
    auto* const owned = new std::vector<T>(std::move(items));
    const nb::capsule owner(
        owned, [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
    return {owned->data(), {owned->size()}, owner};
}

auto scan_integers(const nb::bytes& text, const nb::bytes& mark, int64_t marked, int64_t odd) {
    std::vector<int64_t> numbers;
    std::vector<std::string_view> words;
    numbers.reserve(text.size() / 2 + 1);
    scan({text.c_str(), text.size()}, {mark.c_str(), mark.size()}, marked, odd, numbers, words);
    nb::list others;
    for (std::string_view word : words) others.append(nb::bytes(word.data(), word.size()));
    return std::pair(to_array(std::move(numbers)), others);
}

nb::object listed_cells(Input<int64_t> tuples, const std::vector<int64_t>& shape, int64_t otherwise,
                        int64_t limit) {
    std::vector<int64_t> levels;
    std::vector<int32_t> codes;
    if (!fill_table(tuples.data(), tuples.size() / (shape.size() + 1), shape, otherwise, limit,
                    levels, codes))
        return nb::none();
    return nb::make_tuple(levels, to_array(std::move(codes)));
}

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
    for (size_t index = 0; index < costs.size(); ++index) {
        std::vector<int> clause(literals.data() + offsets.data()[index],
                                literals.data() + offsets.data()[index + 1]);
        std::sort(clause.begin(), clause.end(), [](int a, int b) {
            return std::pair(std::abs(a), a) < std::pair(std::abs(b), b);
        });
        clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
        if (std::adjacent_find(clause.begin(), clause.end(),
                               [](int a, int b) { return a == -b; }) != clause.end())
            continue;
        Function function{{}, {costs[index]}, !clause.empty()};
        for (int literal : clause)
            function.scope.push_back(std::abs(literal) - 1), function.rows.push_back(literal < 0);
        network.add(std::move(function));
    }
}

Scopes scopes_of(const Network& network) {
    Scopes scopes;
    for (const Function& function : network.functions) scopes.push_back(function.scope);
    return scopes;
}

// Each component as its variables and a network of its own. The constant is left out.
std::vector<std::pair<std::vector<int>, Network>> split(const Network& network) {
    const Scopes components = network.components();
    std::vector<int> home(network.count());
    Scopes functions(components.size());
    for (size_t index = 0; index < components.size(); ++index)
        for (int x : components[index]) home[x] = int(index);
    for (size_t index = 0; index < network.functions.size(); ++index)
        functions[home[network.functions[index].scope[0]]].push_back(int(index));
    std::vector<std::pair<std::vector<int>, Network>> parts;
    for (size_t index = 0; index < components.size(); ++index)
        parts.emplace_back(components[index], network.part(components[index], functions[index]));
    return parts;
}

// Each as its scope, costs, rows (empty if it is dense) and the cost of all other tuples.
nb::list functions_of(const Network& network) {
    nb::list functions;
    for (int x = 0; x < network.count(); ++x)
        functions.append(nb::make_tuple(std::vector{x}, network.unary[x], std::vector<int>(), 0));
    for (const Function& f : network.functions)
        functions.append(nb::make_tuple(f.scope, f.costs, f.rows, f.otherwise));
    return functions;
}

using FunctionState = std::tuple<std::vector<int>, std::vector<Cost>, bool, std::vector<int>, Cost>;
using NetworkState =
    std::tuple<std::vector<int>, Cost, std::vector<std::vector<Cost>>, std::vector<FunctionState>>;

NetworkState state_of(const Network& network) {
    std::vector<FunctionState> functions;
    for (const Function& f : network.functions)
        functions.emplace_back(f.scope, f.costs, f.sparse, f.rows, f.otherwise);
    return {network.sizes, network.constant, network.unary, functions};
}

void restore(Network& network, const NetworkState& state) {
    new (&network) Network(std::get<0>(state));
    network.constant = std::get<1>(state);
    network.unary = std::get<2>(state);
    for (const auto& [scope, costs, sparse, rows, otherwise] : std::get<3>(state))
        network.functions.push_back({scope, costs, sparse, rows, otherwise});
}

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

// Only those that have fired.
nb::dict counters_of(const Monitor& monitor) {
    nb::dict counters;
    for (size_t index = 0; index < TECHNIQUE_NAMES.size(); ++index)
        if (const int64_t count = monitor.counters()[index])
            counters[TECHNIQUE_NAMES[index]] = count;
    return counters;
}

void bind_techniques(nb::module_& module) {
    using Names = std::vector<std::string>;
    module.attr("TECHNIQUES") =
        nb::tuple(nb::cast(Names(TECHNIQUE_NAMES.begin(), TECHNIQUE_NAMES.end())));
    nb::class_<Techniques>(module, "Techniques")
        .def(nb::init<const Names&>(), nb::arg("disabled") = Names())
        .def_prop_ro("disabled", &Techniques::disabled)
        .def("__getstate__",
             [](const Techniques& techniques) { return std::tuple(techniques.disabled()); })
        .def("__setstate__", [](Techniques& techniques, const std::tuple<Names>& state) {
            new (&techniques) Techniques(std::get<0>(state));
        });
}

void bind_networks(nb::module_& module) {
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
        .def("functions", functions_of)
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
        .def("split", split, Unlocked())
        .def(
            "decompose",
            [](const Network& network, double most, unsigned seed, Monitor& monitor) {
                return min_fill(network.sizes, scopes_of(network), most, seed, monitor);
            },
            Unlocked());

    nb::class_<Simplified>(module, "Simplified")
        .def_ro("network", &Simplified::network)
        .def("lift", [](const Simplified& simplified, const Values& values) {
            return to_array(simplified.lift(values));
        });
    module.def(
        "simplify",
        [](const Network& network, const Techniques& techniques, int degree, double cells,
           Monitor& monitor) { return Simplified(network, {techniques, degree, cells}, monitor); },
        Unlocked());

    nb::class_<VirtualArcConsistency>(module, "VirtualArcConsistency")
        .def(nb::init<const Network&>(), nb::keep_alive<1, 2>())
        .def("ascend", &VirtualArcConsistency::ascend, Unlocked())
        .def_prop_ro("bound", &VirtualArcConsistency::bound)
        .def("shifted", &VirtualArcConsistency::shifted, Unlocked());

    nb::class_<Decomposition>(module, "Decomposition")
        .def_ro("core", &Decomposition::core)
        .def_ro("width", &Decomposition::width)
        .def_ro("work", &Decomposition::work)
        .def_ro("memory", &Decomposition::memory);
    module.def("min_fill", min_fill, Unlocked());
}

void bind_engines(nb::module_& module) {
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
    nb::class_<Packing>(module, "Packing")
        .def_static("of", &Packing::of)
        .def("solve", &Packing::solve, Unlocked());
    module.def("cell_bytes", cell_bytes);
    module.def("cte", cte, Unlocked());
    module.def("btd", btd, Unlocked());
    module.def("aobb", aobb, Unlocked());
    module.def("anneal", anneal, Unlocked());
}

}  // namespace

NB_MODULE(_ocsp_kernel, module) {
    nb::set_leak_warnings(false);  // a stopped run's thread may still hold objects at exit
    module.attr("TOP") = TOP;
    module.attr("LARGEST") = LARGEST;
    module.def("scan_integers", scan_integers);
    module.def("listed_cells", listed_cells);

    nb::exception<Halted>(module, "Halted");
    nb::exception<OverBudget>(module, "OverBudget");
    nb::class_<Monitor>(module, "Monitor")
        .def(nb::init<Cost, Monitor::Exchange>())
        .def_rw("budget", &Monitor::budget)
        .def_prop_ro("work", &Monitor::work)
        .def_prop_ro("ceiling", &Monitor::ceiling)
        .def_prop_ro("counters", counters_of)
        .def("report", &Monitor::report)
        .def("halt", &Monitor::halt);
    bind_techniques(module);
    bind_networks(module);
    bind_engines(module);
}
