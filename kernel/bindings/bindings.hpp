// What the bindings share. `_ocsp_kernel.pyi` states the same interface for Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

namespace ocsp {

namespace nb = nanobind;

template <class T>
using Input = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;
// For whatever may take long.
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

template <class T>
nb::ndarray<nb::numpy, T> to_array(std::vector<T> items) {
    items.reserve(1);  // so that there is an address
    auto* const owned = new std::vector<T>(std::move(items));
    const nb::capsule owner(
        owned, [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
    return {owned->data(), {owned->size()}, owner};
}

void bind_intervals(nb::module_& module);
void bind_io(nb::module_& module);
void bind_learning(nb::module_& module);
void bind_local(nb::module_& module);
void bind_monitor(nb::module_& module);
void bind_network(nb::module_& module);
void bind_preprocess(nb::module_& module);
void bind_search(nb::module_& module);

}  // namespace ocsp
