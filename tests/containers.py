"""The kinds of collection that users bring, each made from a list."""

import pandas as pd
import pytest

import ocsp

ORDER = "matters, and a set has none; write a list"
MAY_MATTER = "may matter, and a set has none; write a list"
HEADINGS = "a DataFrame stands for its headings"


def objection(message):
    """The tests turn warnings into exceptions."""
    kind = UserWarning if message in (MAY_MATTER, HEADINGS) else ocsp.InputError
    return pytest.raises(kind, match=message)


def _series(items):
    """Its labels are not its positions, as after rows have been filtered out."""
    return pd.Series(items, range(10, 10 + len(items)), dtype=object)


KINDS = {
    "dict": lambda items: dict(enumerate(items, 10)),
    "set": set,
    "generator": lambda items: (item for item in items),
    "values": lambda items: dict(enumerate(items)).values(),
    "Series": _series,
    "DataFrame": lambda items: _series(items).to_frame("column") if items else pd.DataFrame(),
    "Index": lambda items: pd.Index(items, dtype=object, tupleize_cols=False),
}


def cases(of_values, of_labels):
    """Each call with each kind, and its error or warning if it has one.

    None marks a kind that stands for something else there, and is tested apart.
    """
    tables = [(of_values, KINDS), (of_labels, KINDS | {"dict": dict.fromkeys})]
    return [
        pytest.param(call, make, refusals.get(kind), id=f"{call}-{kind}")
        for calls, kinds in tables
        for call, refusals in calls.items()
        for kind, make in kinds.items()
        if refusals.get(kind, "") is not None
    ]
