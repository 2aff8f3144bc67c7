"""Diagnoses that tie, and lists of them that are made as they are read."""

import operator
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import reduce
from itertools import chain, islice
from typing import Any, Protocol, cast, overload

from ocsp.diagnosis.model.description import Fault, Faults, Observation
from ocsp.diagnosis.model.diagnoses import Diagnosis, Legend
from ocsp.diagnosis.model.factored import Factored, arithmetic
from ocsp.diagnosis.model.outline import amount, outline
from ocsp.model.frames import is_series
from ocsp.model.numbers import require_count
from ocsp.model.printing import printable
from ocsp.model.sheets import Sheet, as_html

_BATCH = 1024  # members that are checked together
_PAGE = 32  # the same, when one is asked for by its index


class Check(Protocol):
    """Verifies members that follow from this one observation."""

    symptom: Observation

    def require(self, diagnoses: Sequence[Faults]) -> None: ...


class Group:
    """Diagnoses that tie, held in factored form. Iterating makes them one by one.

    As text it is an outline, such as "one of {a, b} and c; 2 in all".

    Attributes:
        size: How many there are. It may be more than `len` could return.
        shares: For each component, the part of the group's probability in which it is faulty.
    """

    def __init__(
        self,
        members: Factored,
        legend: Legend,
        total: Decimal,
        shares: Mapping[str, float],
        check: Check | None,
        order: Mapping[Fault, int] | None,
    ) -> None:
        self.size, self.shares = members.size, shares
        self._members, self._legend, self._total = members, legend, total
        self._check, self._order = check, order

    def __iter__(self) -> Iterator[Diagnosis]:
        return self._between(0, self.size)

    def __contains__(self, diagnosis: object) -> bool:
        """For a `Diagnosis` or its `faults`. It takes no listing."""
        named = diagnosis.faults if isinstance(diagnosis, Diagnosis) else diagnosis
        named = dict(cast(Any, named).items()) if is_series(named) else named
        if not isinstance(named, Mapping):
            return False
        entries = self._legend.entries.items()
        faults = sorted(f for f, entry in entries if named.get(entry.component) == entry.mode)
        return len(faults) == len(named) and tuple(faults) in self._members.within(set(faults))[1]

    def __repr__(self) -> str:
        return f"<Group of {amount(self.size)}>"

    def __str__(self) -> str:
        return printable(f"{' and '.join(self._phrases())}; {amount(self.size)} in all")

    def _repr_html_(self) -> str:
        shares = ((name, f"{share:.3g}") for name, share in self.shares.items())
        return as_html([str(self), Sheet(("component", "share"), shares, len(self.shares))])

    def sample(self, count: int, seed: int = 0) -> list[Diagnosis]:
        """Draw members independently, each as likely as any other.

        Args:
            count: How many. A member may come more than once.
            seed: The same seed gives the same members.

        Raises:
            InputError: If either is no integer from 0 upward.
        """
        drawn = self._draw(require_count("the count", count, 0), require_count("the seed", seed, 0))
        return list(self._named(iter(drawn)))

    def _draw(self, count: int, seed: int) -> list[Faults]:
        rng = random.Random(seed)
        return [self._members.member(rng.randrange(self.size)) for _ in range(count)]

    def _stand_ins(self, count: int) -> list[Diagnosis]:
        """Some random members, whose probabilities add up to 1."""
        drawn = self._draw(count, 0)
        total = reduce(arithmetic().add, map(self._legend.mass, drawn))
        return [self._legend.diagnosis(faults, total) for faults in drawn]

    def _phrases(self) -> list[str]:
        """A mode is named only if there are several."""
        entries = {fault: self._legend.entries[fault] for fault in self._members.faults}
        is_plain = len({entry.mode for entry in entries.values()}) == 1
        names = {
            fault: entry.component if is_plain else f"{entry.component} {entry.mode}"
            for fault, entry in entries.items()
        }
        return outline(self._members, names)

    def _between(self, start: int, stop: int) -> Iterator[Diagnosis]:
        places = range(start, min(stop, self.size))
        if self._order is None:
            return self._named(map(self._members.member, places))
        ranked = zip(range(places.stop), self._members.best_first(self._order))
        return self._named(faults for place, faults in ranked if place >= start)

    def _named(self, members: Iterator[Faults]) -> Iterator[Diagnosis]:
        while batch := list(islice(members, _BATCH)):
            if self._check:
                self._check.require(batch)
            yield from (self._legend.diagnosis(faults, self._total) for faults in batch)


class LazyDiagnoses(Sequence[Diagnosis]):
    """The first members of a group. It serves wherever the tuple of them would."""

    def __init__(self, group: Group, length: int) -> None:
        self._group, self._length = group, length
        self._page: tuple[int, list[Diagnosis]] = (-1, [])

    def __len__(self) -> int:
        return self._length

    def __bool__(self) -> bool:
        return self._length > 0

    def __iter__(self) -> Iterator[Diagnosis]:
        return self._group._between(0, self._length)

    @overload
    def __getitem__(self, index: int) -> Diagnosis: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Diagnosis, ...]: ...
    def __getitem__(self, index: int | slice) -> Diagnosis | tuple[Diagnosis, ...]:
        places = range(self._length)[index]
        if isinstance(places, range):
            if places.step == 1:
                return tuple(self._group._between(places.start, places.stop))
            return tuple(self[place] for place in places)
        start, page = places - places % _PAGE, self._page
        if page[0] != start:
            page = self._page = (start, list(self._group._between(start, start + _PAGE)))
        return page[1][places - start]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple | LazyDiagnoses):
            return NotImplemented
        length = other._length if isinstance(other, LazyDiagnoses) else len(other)
        return self is other or (self._length == length and all(map(operator.eq, self, other)))

    def __add__(self, other: Iterable[Any]) -> tuple[Any, ...]:
        return tuple(chain(self, other))

    def __radd__(self, other: Iterable[Any]) -> tuple[Any, ...]:
        return tuple(chain(other, self))

    def __repr__(self) -> str:
        return f"({self[0]!r}, ... {amount(self._length)} in all)"
