// The readers' inner loops.
#include "bindings/bindings.hpp"
#include "io/fill.hpp"
#include "io/lexicon.hpp"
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

nb::list words_of(const Lexicon& lexicon) {
    nb::list words;
    for (size_t number = 0; number < lexicon.size(); ++number)
        words.append(nb::bytes(lexicon.word(number).data(), lexicon.word(number).size()));
    return words;
}

}  // namespace

void bind_io(nb::module_& module) {
    module.def("scan_integers", scan_integers);
    module.def("listed_cells", listed_cells);
    nb::class_<Lexicon>(module, "Lexicon")
        .def(nb::init<>())
        .def("scan",
             [](Lexicon& lexicon, const nb::bytes& text) {
                 return to_array(lexicon.scan({text.c_str(), text.size()}));
             })
        .def("words", words_of);
    nb::class_<Palette>(module, "Palette")
        .def(nb::init<size_t>())
        .def("of", [](Palette& palette, Input<int32_t> codes) {
            auto [distinct, places] = palette.of(codes.data(), codes.size());
            return std::pair(std::move(distinct), to_array(std::move(places)));
        });
}

}  // namespace ocsp
