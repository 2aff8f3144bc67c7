// Lazy clause generation on integer programs, and neighbourhood search by it.
#include "bindings/bindings.hpp"
#include "learning/completion.hpp"
#include "learning/neighbourhoods.hpp"

namespace ocsp {

namespace {

using learning::Point;

template <class T>
std::vector<T> listed(const Input<int64_t>& numbers) {
    return {numbers.data(), numbers.data() + numbers.size()};
}

auto exported(const std::optional<Point>& point) {
    return point ? std::optional(to_array<int64_t>({point->begin(), point->end()})) : std::nullopt;
}

// Each row's entries add up to at least its side, or to exactly that.
void add_rows(learning::Program& program, Input<int64_t> starts, Input<int64_t> columns,
              Input<int64_t> coefficients, Input<int64_t> sides, Input<bool> is_equation) {
    const nb::gil_scoped_release unlocked;
    const auto add = [&](size_t row, int sign) {
        for (int64_t entry = starts.data()[row]; entry < starts.data()[row + 1]; ++entry) {
            const int64_t factor = sign * coefficients.data()[entry];
            const auto view = learning::View(2 * columns.data()[entry] + (factor < 0));
            program.terms.push_back({view, std::abs(factor)});
        }
        program.end_row(sign * sides.data()[row]);
    };
    for (size_t row = 0; row < sides.size(); ++row) {
        add(row, -1);
        if (is_equation.data()[row]) add(row, 1);
    }
}

// From a column, a factor of either sign and an offset.
learning::Quantity quantity_of(const int64_t* numbers) {
    return {learning::View(2 * numbers[0] + (numbers[1] < 0)), std::abs(numbers[1]), numbers[2]};
}

// The quantities are the capacity, and then each task's start, duration and demand.
void add_resource(learning::Program& program, Input<int64_t> quantities, bool is_implied) {
    const int64_t* const numbers = quantities.data();
    learning::Resource resource{{}, quantity_of(numbers), is_implied};
    for (const int64_t* task = numbers + 3; task < numbers + quantities.size(); task += 9)
        resource.tasks.push_back({quantity_of(task), quantity_of(task + 3), quantity_of(task + 6)});
    program.resources.push_back(std::move(resource));
}

// It takes a literal for each tail and head, and one that it is required.
void add_tour(learning::Program& program, int nodes, Input<int64_t> arcs, int64_t required) {
    constexpr int64_t NO_ARC = 1;
    const auto truth = [](int64_t literal) {
        return learning::Quantity{learning::View(literal), 1, literal & 1};
    };
    learning::Tour tour{nodes, {}, truth(required)};
    for (size_t cell = 0; cell < arcs.size(); ++cell)
        if (arcs.data()[cell] != NO_ARC)
            tour.arcs.push_back({int(cell / nodes), int(cell % nodes), truth(arcs.data()[cell])});
    program.tours.push_back(std::move(tour));
}

auto complete(const learning::Program& program, Input<int64_t> columns, Input<int64_t> values,
              Monitor& monitor, int64_t work) {
    std::optional<Point> point;
    {
        const nb::gil_scoped_release unlocked;
        point = learning::complete(program, listed<int>(columns), listed<int32_t>(values), monitor,
                                   work);
    }
    return exported(point);
}

template <class Search>
nb::class_<Search> bind_method(nb::module_& module, const char* name) {
    return nb::class_<Search>(module, name)
        .def(nb::init<const learning::Program&, uint64_t>(), nb::keep_alive<1, 2>(), Unlocked())
        .def("advance", &Search::advance, Unlocked())
        .def("best", [](const Search& search) { return exported(search.best()); });
}

}  // namespace

void bind_learning(nb::module_& module) {
    using learning::NeighbourhoodSearch, learning::Optimizer, learning::Program;
    nb::class_<Program>(module, "Program")
        .def(
            "__init__",
            [](Program* program, Input<int64_t> lower, Input<int64_t> upper, Input<int64_t> costs) {
                new (program) Program;
                program->lower = listed<int32_t>(lower), program->upper = listed<int32_t>(upper);
                program->costs = listed<int64_t>(costs);
            })
        .def("add_rows", add_rows)
        .def("add_resource", add_resource)
        .def("add_tour", add_tour)
        .def("objective",
             [](const Program& program, Input<int64_t> point) {
                 return program.objective(listed<int32_t>(point));
             })
        .def("complete", complete);
    bind_method<Optimizer>(module, "Optimizer")
        .def("adopt",
             [](Optimizer& search, Input<int64_t> point) { search.prefer(listed<int32_t>(point)); })
        .def("restrict", &Optimizer::restrict)
        .def_prop_ro("is_exhausted", &Optimizer::is_exhausted)
        .def_prop_ro("bound", &Optimizer::bound)
        .def_prop_ro("bytes", &Optimizer::bytes);
    bind_method<NeighbourhoodSearch>(module, "NeighbourhoodSearch")
        .def("adopt", [](NeighbourhoodSearch& search,
                         Input<int64_t> point) { search.adopt(listed<int32_t>(point)); })
        .def_prop_ro("searches", &NeighbourhoodSearch::searches);
}

}  // namespace ocsp
