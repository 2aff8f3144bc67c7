"""A course as clauses: a copy of the system for each step."""

from collections.abc import Iterable, Sequence

import numpy as np

from ocsp.diagnosis.model.description import Observation
from ocsp.diagnosis.tracking.histories import Course, Frame
from ocsp.diagnosis.tracking.template import Template, conjunction
from ocsp.encodings.cnf import FALSE, TRUE, Cnf
from ocsp.model.tables import Ints
from ocsp.runtime.run import Run
from ocsp.sat.oracle import Model


class Unrolling:
    """Steps are counted from the course's first row here, and called *places*."""

    def __init__(
        self, template: Template, course: Course, cnf: Cnf, run: Run, known: Sequence[Ints] = ()
    ) -> None:
        """`known` has, for each place, literals of the template that are true there."""
        self.template, self.course, self.cnf = template, course, cnf
        self.names: list[Ints] = []
        """For each place, the literal that stands for each variable of the template."""
        self.doubts: dict[tuple[int, int], int] = {}
        """By place and signal: that a reading which may be wrong is right."""
        origins = course.origins
        self.selectors = list(cnf.fresh(len(origins))) if origins[1:] else [TRUE]
        cnf.constraints.add(self.selectors)
        cnf.constraints.at_most_one(self.selectors)
        self._before = None if course.is_loose else self._boundary()
        for place, row in enumerate(course.rows):
            run.check()
            self.add_step(row, known[place] if known else ())

    def add_step(self, row: Observation, known: Iterable[int] | Ints = ()) -> None:
        template, cnf, place = self.template, self.cnf, len(self.names)
        certain, doubtful = template.chains.split(row)
        readings = np.array(template.facts(certain), dtype=np.int64)
        facts = np.concatenate([readings, np.asarray(known, dtype=np.int64)])
        names = np.zeros(template.width + 1, dtype=np.int32)
        names[np.abs(facts)] = np.sign(facts)
        names[[0, TRUE]] = TRUE
        if place:
            names[template.targets] = self.names[-1][template.sources]
        before = self.names[-1] if place else self._before
        if before is None:
            names[template.size + 1 :] = FALSE  # there are no events yet
        else:
            names[template.prompted[_renamed(before, template.prompts) == FALSE]] = FALSE
        unnamed = np.flatnonzero(names == 0)
        names[unnamed] = cnf.fresh_array(len(unnamed))
        self.names.append(names)
        stated = _renamed(names, facts)
        cnf.constraints.extend([(literal,) for literal in stated[stated != TRUE].tolist()])
        template.body.copy_into(cnf, names)
        if before is not None:
            template.link.copy_into(cnf, np.concatenate([names, before[1:]]))
        for signal, value in doubtful.items():
            literals = self.at(place, template.encoding.readings({signal: value}))
            self.doubts[place, signal] = conjunction(cnf, literals)
        if not place:
            self._inherit()

    def keep_usual(self, place: int) -> None:
        """Require that in this step each mode is followed by the likeliest."""
        before = self.names[place - 1] if place else self._before
        assert before is not None
        self.template.usual.copy_into(self.cnf, np.concatenate([self.names[place], before[1:]]))

    def at(self, place: int, literals: Sequence[int]) -> list[int]:
        """What literals of the template are called in one step."""
        renamed: list[int] = _renamed(self.names[place], np.array(literals, np.int64)).tolist()
        return renamed

    def throughout(self, literal: int) -> list[int]:
        """What one is called in each step."""
        variable, sign = abs(literal), 1 if literal > 0 else -1
        return [names.item(variable) * sign for names in self.names]

    def mode(self, place: int, component: int, mode: int) -> int:
        literal = self.template.modes[component][mode]
        return int(self.names[place][abs(literal)]) * (1 if literal > 0 else -1)

    def frames(self, model: Model, places: slice = slice(None)) -> list[Frame]:
        return [self.template.frame(model[np.abs(n)] ^ (n < 0)) for n in self.names[places]]

    def origin(self, model: Model) -> int:
        return next(index for index, selector in enumerate(self.selectors) if model[selector])

    def _inherit(self) -> None:
        """Tie the first step to the origins' state and, if the course is loose, their faults."""
        template = self.template
        for selector, origin in zip(self.selectors, self.course.origins):
            literals = template.encoding.settings(origin.state)
            if self.course.is_loose:
                literals += [template.modes[component][mode] for component, mode in origin.faults]
            self.cnf.constraints.extend([(-selector, literal) for literal in self.at(0, literals)])

    def _boundary(self) -> Ints:
        """Names for the step before the first, of which only modes and conditions matter."""
        template = self.template
        variables = {abs(literal) for literals in template.modes for literal in literals}
        variables.update(map(abs, template.conditions))
        names = np.full(template.width + 1, TRUE, dtype=np.int32)
        names[sorted(variables)] = self.cnf.fresh_array(len(variables))
        for selector, origin in zip(self.selectors, self.course.origins):
            true = set(template.in_modes(origin.faults))
            true.update(template.conditions[index] for index in origin.holding)
            literals = np.array([v if v in true else -v for v in variables], dtype=np.int64)
            self.cnf.constraints.extend(
                [(-selector, literal) for literal in _renamed(names, literals).tolist()]
            )
        return names


def _renamed(names: Ints, literals: Ints) -> Ints:
    return names[np.abs(literals)] * np.sign(literals)
