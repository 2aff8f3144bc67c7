"""A list is read by position or by label, and `lookup` warns where that is open."""

import numpy as np
import pytest

import ocsp


def read(domain, table, **options):
    problem = ocsp.Problem()
    x = problem.variable("x", domain)
    entry = ocsp.lookup(x, table, **options)
    return [entry.value([x.value_of(label)]) for label in sorted(domain)]


@pytest.mark.parametrize("form", [list, np.array])
@pytest.mark.parametrize(
    ("domain", "table", "by", "expected"),
    [
        ([2, 0, 1], [10, 11, 12], "label", [10, 11, 12]),
        ([2, 0, 1], [10, 11, 12], "position", [11, 12, 10]),
        ([2, 0, 1], [10, 11, 12, 13], None, [10, 11, 12]),
        ([2, 1, 0], [10, 11, 10], None, [10, 11, 10]),
        ([3, 1, 2], [10, 11, 12], None, [11, 12, 10]),
        (["b", "a"], [10, 11], "label", [11, 10]),
        (set(range(12)), list(range(12)), None, list(range(12))),
    ],
)
def test_a_clear_reading_gives_no_warning(form, domain, table, by, expected):
    assert read(domain, form(table), by=by) == expected


@pytest.mark.parametrize("form", [list, np.array])
def test_two_readings_give_a_warning_at_the_callers_line(form):
    for domain, expected in [([2, 0, 1], [1, 2, 0]), (range(2, -1, -1), [2, 1, 0])]:
        with pytest.warns(UserWarning, match='by="label"') as caught:
            assert read(domain, form([0, 1, 2])) == expected
        assert [each.filename for each in caught] == [__file__]


def test_each_axis_is_read_so():
    problem = ocsp.Problem()
    scope = [problem.variable("x", ["a", "b"]), problem.variable("on", [True, False])]
    solution, table = ocsp.check(problem, {"x": "b", "on": True}), [[1, 2], [3, 4]]
    assert solution[ocsp.lookup(scope, table, by="label")] == 4
    with pytest.warns(UserWarning, match="the labels of on"):
        assert solution[ocsp.lookup(scope, table)] == 3


def test_a_preference_gives_no_warning():
    problem = ocsp.Problem()
    problem.prefer(problem.variable("x", [2, 0, 1]), [1, 2, 0])
    assert ocsp.solve(problem)["x"] == next(ocsp.front(problem))["x"] == 1


@pytest.mark.parametrize("form", [list, np.array])
@pytest.mark.parametrize(
    ("length", "by", "message"),
    [(3, "label", "may be 1 to 3"), (4, "position", "needs 3 entries"), (3, "value", "by must be")],
)
def test_mistakes(form, length, by, message):
    with pytest.raises(ocsp.InputError, match=message):
        read([1, 2, 3], form(range(length)), by=by)
