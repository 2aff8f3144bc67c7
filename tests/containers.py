"""The kinds of collection that users bring, each made from a list."""

import pandas as pd
import pytest

import ocsp

ORDER = "matters, and a set has none; write a list"
MAY_MATTER = "may matter, and a set has none; write a list"
HEADINGS = "a DataFrame stands for its headings"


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
    """Each call with its kinds, and for each kind its error or warning if it has one.

    None marks a kind that stands for something else there, and is tested apart.
    """
    tables = [(of_values, KINDS), (of_labels, KINDS | {"dict": dict.fromkeys})]
    return [
        pytest.param(call, kinds, objections, id=call)
        for calls, kinds in tables
        for call, objections in calls.items()
    ]


def compare_with_list(meaning, call, kinds, objections):
    for kind, make in kinds.items():
        if kind not in objections:
            assert meaning(call, make) == meaning(call), kind
        elif message := objections[kind]:
            # The tests turn warnings into exceptions.
            error = UserWarning if message in (MAY_MATTER, HEADINGS) else ocsp.InputError
            with pytest.raises(error, match=message):
                meaning(call, make)
