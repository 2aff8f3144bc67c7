"""NumPy's idioms mean on variables what they mean on numbers."""

from itertools import product

import numpy as np
import pytest

import ocsp

LIMITS = np.array([1, 2, 0])
IDIOMS = """
np.concatenate([x, x]) >= 1
np.vstack([x, x[0]]).sum(axis=0) >= 4
np.hstack([x[0], x[1, 1], 2]) == 2
np.stack([x[0, 0], x[1, 1]]) != 1
np.column_stack([x[0], LIMITS]).max(axis=1)
np.append(x, x[0, 0]) > 1
np.split(x, 2)[1] < 2
np.roll(x, 1, axis=1) <= x
np.tile(x[0], 2) == 0
np.diff(x) >= 0
np.cumsum(x) <= 3
np.where(LIMITS > 0, x[0], x[1]) == 1
x[0, 0] >= LIMITS
LIMITS >= x[0, 0]
LIMITS == x[0, 0]
x[0, 0] != LIMITS
x[0, 0] + x[0, 1] < LIMITS
LIMITS * x[0, 0] > 1
LIMITS - x[0, 0] > 0
LIMITS < x
x == LIMITS.astype(float)
x <= [1, 2, 0]
np.int64(1) <= x[0, 0]
np.float64(2) * x[0, 0]
np.True_ & (x[0, 0] > 1)
LIMITS @ x.T >= 3
np.dot(x, LIMITS) >= 3
np.outer(x[0], LIMITS) >= 2
(x > 1).any()
(x > 0).all(axis=1)
np.any(x == 2, axis=0, keepdims=True)
np.all(x[:0] > 5)
np.any([x[0, 0] > 1, x[0, 1] > 1][0])
(x > 1).sum()
x.max()
x.min(axis=0)
np.max(x, axis=(0, 1))
np.min(x[0], initial=1)
np.ptp(x)
np.maximum(x, 1)
np.minimum(x[0], x[1])
np.maximum(x[0, 0], x[1, 0])
np.maximum.accumulate(x[0])
np.clip(x - 1, 0, 1)
np.abs(x[0] - x[1])
np.logical_or(x[0] > 1, LIMITS > 1)
np.logical_and(x[0] > 0, x[1] > 0)
np.logical_xor(x[0] > 0, x[1] > 0)
np.logical_not(x > 0)
~(x > 0) | (x == 2)
""".strip().splitlines()


@pytest.mark.parametrize("idiom", IDIOMS)
def test_idiom(idiom):
    problem = ocsp.Problem()
    symbolic = eval(idiom, globals(), {"x": problem.array("x", (2, 3), range(3))})
    for values in list(product(range(3), repeat=6))[::37]:
        expected = eval(idiom, globals(), {"x": np.reshape(values, (2, 3))})
        solution = ocsp.check(problem, values)
        found = [solution[ocsp.total(item)] for item in np.asarray(symbolic).flat]
        assert np.array_equal(np.reshape(found, np.shape(symbolic)), expected)


def test_results_take_arrays_lists_and_mappings():
    problem = ocsp.Problem()
    x = problem.array("x", 2, range(5))
    problem.hard(x == np.array([3, 1]))
    result = ocsp.solve(problem)
    assert result[x + 1].tolist() == [4, 2]
    assert result[[x[0], ["x[1]", x[0] > 4]]] == [3, [1, False]]
    assert result[{"sum": x.sum()}] == {"sum": 4}


def test_what_numpy_cannot_mean_is_refused():
    x = ocsp.Problem().array("x", 2, range(5))
    for mistake in (x.argmax, lambda: 2**x, lambda: x.max(where=LIMITS[:2] > 1, initial=0)):
        with pytest.raises(ocsp.InputError):
            mistake()
