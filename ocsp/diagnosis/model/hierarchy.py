"""Which components make up which *units*: the instances of sub-systems."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from ocsp.diagnosis.model.arguments import as_items
from ocsp.diagnosis.model.labels import name_of
from ocsp.model.numbers import as_number, require_count

Level: TypeAlias = int | str | Iterable[str]
"""A depth, where 1 is the top, or the paths or kinds of some units."""


@dataclass
class Hierarchy:
    """It is stated and never read off the names, since any name may have a dot in it."""

    kinds: dict[str, str] = field(default_factory=dict)
    """For the path of each unit, the name of its sub-system. A unit comes before its parts."""
    parents: dict[str, str] = field(default_factory=dict)
    """For the components and units that are not at the top."""

    def __copy__(self) -> "Hierarchy":
        return Hierarchy(dict(self.kinds), dict(self.parents))

    def add_unit(self, path: str, kind: str, parent: str | None = None) -> None:
        self.kinds[path] = kind
        if parent is not None:
            self.place(path, parent)

    def place(self, part: str, unit: str) -> None:
        self.parents[part] = unit

    def include(self, path: str, kind: str, inner: "Hierarchy", components: Iterable[str]) -> None:
        """Add a unit whose parts are named below its path."""
        kinds, parents = dict(inner.kinds), dict(inner.parents)  # `inner` may be this one
        self.add_unit(path, kind)
        self.kinds |= {f"{path}.{unit}": its_kind for unit, its_kind in kinds.items()}
        for part in [*kinds, *components]:
            self.place(f"{path}.{part}", f"{path}.{parents[part]}" if part in parents else path)

    def parsed(self, text: str) -> Level:
        """A level as it is typed: a depth, or names with commas between them."""
        if text in self.kinds or text in self.kinds.values():
            return text
        return int(text) if text.isdecimal() else [name.strip() for name in text.split(",")]

    def owners(self, level: Level) -> dict[str, str]:
        """For each component in a unit of that level, the outermost such unit."""
        chosen, owners = self._units(level), dict[str, str]()
        for unit in self.kinds:
            if (parent := self.parents.get(unit)) in owners:
                owners[unit] = owners[parent]
            elif unit in chosen:
                owners[unit] = unit
        return {
            part: owners[unit]
            for part, unit in self.parents.items()
            if unit in owners and part not in self.kinds
        }

    def _units(self, level: Level) -> set[str]:
        if isinstance(level, int) or as_number(level) is not None:
            wanted, depths = require_count("the depth", level), dict[str | None, int]({None: 0})
            for unit in self.kinds:
                depths[unit] = depths[self.parents.get(unit)] + 1
            return {unit for unit in self.kinds if depths[unit] == wanted}
        known = dict.fromkeys([*filter(None, self.kinds.values()), *self.kinds])
        given = [level] if isinstance(level, str) else as_items("a level", level)
        names = {name_of("sub-system", known, name) for name in given}
        return {unit for unit, kind in self.kinds.items() if unit in names or kind in names}
