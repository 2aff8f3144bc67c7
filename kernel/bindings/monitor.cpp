// The monitor, and the techniques that it counts.
#include "core/monitor.hpp"
#include "bindings/bindings.hpp"

namespace ocsp {

namespace {

// Only those that have fired.
nb::dict counters_of(const Monitor& monitor) {
    nb::dict counters;
    for (size_t index = 0; index < TECHNIQUE_NAMES.size(); ++index)
        if (const int64_t count = monitor.counters()[index])
            counters[TECHNIQUE_NAMES[index]] = count;
    return counters;
}

}  // namespace

void bind_monitor(nb::module_& module) {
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
}

}  // namespace ocsp
