// What prepares a network for an engine.
#include "bindings/bindings.hpp"
#include "preprocess/decomposition.hpp"
#include "preprocess/simplify.hpp"
#include "preprocess/virtual_arc_consistency.hpp"

namespace ocsp {

void bind_preprocess(nb::module_& module) {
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

}  // namespace ocsp
