// The readers' inner loops.
#include "bindings/bindings.hpp"
#include "io/fill.hpp"
#include "io/scan.hpp"

namespace ocsp {

namespace {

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

}  // namespace

void bind_io(nb::module_& module) {
    module.def("scan_integers", scan_integers);
    module.def("listed_cells", listed_cells);
}

}  // namespace ocsp
