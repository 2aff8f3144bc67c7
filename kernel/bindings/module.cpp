// The kernel's face to Python.
#include "bindings/bindings.hpp"
#include "core/assertions.hpp"

NB_MODULE(_ocsp_kernel, module) {
    nanobind::set_leak_warnings(false);  // a stopped run's thread may still hold objects at exit
    module.attr("ASSERTIONS") = ocsp::ASSERTIONS;
    ocsp::bind_io(module);
    ocsp::bind_monitor(module);
    ocsp::bind_intervals(module);
    ocsp::bind_learning(module);
    ocsp::bind_local(module);
    ocsp::bind_network(module);
    ocsp::bind_preprocess(module);
    ocsp::bind_search(module);
}
