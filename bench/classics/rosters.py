"""The nurse rosters of Curtois and Qu: contracts are hard, and requests and cover have prices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any

import ocsp
from classics.model import Answer, Classic, CpModel, choice, flags, position, require, weighted

OFF = 0  # the shift of a day without work
SATURDAY = 5  # every horizon starts on a Monday


@dataclass
class Nurse:
    quotas: dict[int, int]
    """How often each shift may be worked."""
    max_minutes: int
    min_minutes: int
    max_days_on: int
    """This and the next two count days in a row. A run at either end may be shorter."""
    min_days_on: int
    min_days_off: int
    max_weekends: int
    holidays: list[int] = field(default_factory=list)

    def run_clauses(self, works: Sequence[Any], rests: Sequence[Any]) -> Iterator[list[Any]]:
        """Clauses against runs that are too long or too short, given each day's two literals."""
        days = len(works)
        for end in range(self.max_days_on, days):
            yield list(rests[end - self.max_days_on : end + 1])
        kinds = (works, rests, self.min_days_on), (rests, works, self.min_days_off)
        for same, other, shortest in kinds:
            for start in range(1, days):
                for stop in range(start + 1, min(start + shortest, days)):
                    yield [same[start - 1], *other[start:stop], same[stop]]


@dataclass
class Roster(Classic):
    """Minimizes the penalties. An answer has each nurse's shift on each day."""

    days: int
    minutes: list[int]
    """The length of each shift."""
    clashes: list[tuple[int, int]]
    """Shifts that may not be worked on one day and the next."""
    nurses: list[Nurse]
    requests: list[tuple[int, int, int, bool, int]]
    """A nurse, a day, a shift, whether it is wanted or unwanted, and the price of refusing."""
    cover: list[tuple[int, int, int, int, int]]
    """A day, a shift, the nurses needed, and the prices of one too few and of one too many."""

    @property
    def saturdays(self) -> range:
        return range(SATURDAY, self.days, 7)

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        roster = problem.array("shift", (len(self.nurses), self.days), range(len(self.minutes)))
        for nurse, shifts in zip(self.nurses, roster):
            works, rests = shifts != OFF, shifts == OFF
            for clause in nurse.run_clauses(works, rests):
                problem.hard(ocsp.any_of(clause))
            for day in nurse.holidays:
                problem.hard(rests[day])
            for two_days in pairwise(shifts) if self.clashes else ():
                problem.hard(ocsp.forbidden(two_days, self.clashes))
            for shift, quota in nurse.quotas.items():
                problem.hard(ocsp.total(shifts == shift) <= quota)
            worked = ocsp.total(ocsp.lookup(shift, self.minutes) for shift in shifts)
            problem.hard([nurse.min_minutes <= worked, worked <= nurse.max_minutes])
            weekends = ocsp.total(works[day] | works[day + 1] for day in self.saturdays)
            problem.hard(weekends <= nurse.max_weekends)
        for n, day, shift, is_wanted, price in self.requests:
            problem.soft(roster[n, day] == shift if is_wanted else roster[n, day] != shift, price)
        for day, shift, needed, under, over in self.cover:
            present = ocsp.total(roster[:, day] == shift)
            problem.soft(present >= needed, under, graded=True)
            problem.soft(present <= needed, over, graded=True)
        return roster.tolist()

    def for_cpsat(self, model: CpModel) -> Answer:
        roster = [[choice(model, len(self.minutes)) for _ in range(self.days)] for _ in self.nurses]
        for nurse, days in zip(self.nurses, roster):
            rests = [shifts[OFF] for shifts in days]
            for clause in nurse.run_clauses([~rest for rest in rests], rests):
                model.add_bool_or(clause)
            for day in nurse.holidays:
                model.add_bool_or(rests[day])
            for first, second in self.clashes:
                for shifts, following in pairwise(days):
                    model.add_implication(shifts[first], ~following[second])
            for shift, quota in nurse.quotas.items():
                model.add(sum(shifts[shift] for shifts in days) <= quota)
            worked = sum(weighted(self.minutes, shifts) for shifts in days)
            model.add_linear_constraint(worked, nurse.min_minutes, nurse.max_minutes)
            weekends = flags(model, len(self.saturdays))
            for day, is_worked in zip(self.saturdays, weekends):
                model.add_bool_and(rests[day : day + 2]).only_enforce_if(~is_worked)
            model.add(sum(weekends) <= nurse.max_weekends)
        penalty = 0
        for n, day, shift, is_wanted, price in self.requests:
            given = roster[n][day][shift]
            penalty += price * (1 - given if is_wanted else given)
        for day, shift, needed, under, over in self.cover:
            present = sum(days[day][shift] for days in roster)
            lack, excess = model.new_int_var(0, needed, ""), model.new_int_var(0, len(roster), "")
            model.add(present - needed == excess - lack)
            model.add_max_equality(lack, [0, needed - present])  # so that no solution overpays
            penalty += under * lack + over * excess
        model.minimize(penalty)
        return [list(map(position, days)) for days in roster]

    def objective(self, answer: Answer) -> int:
        for nurse, shifts in zip(self.nurses, answer, strict=True):
            self._check_contract(nurse, shifts)
        penalty = 0
        for n, day, shift, is_wanted, price in self.requests:
            penalty += price * ((answer[n][day] == shift) != is_wanted)
        for day, shift, needed, under, over in self.cover:
            present = [shifts[day] for shifts in answer].count(shift)
            penalty += under * max(needed - present, 0) + over * max(present - needed, 0)
        return penalty

    def _check_contract(self, nurse: Nurse, shifts: list[int]) -> None:
        works = [shift != OFF for shift in shifts]
        require(not any(works[day] for day in nurse.holidays), "a holiday is worked")
        require(set(pairwise(shifts)).isdisjoint(self.clashes), "two shifts clash")
        for shift, quota in nurse.quotas.items():
            require(shifts.count(shift) <= quota, "a shift is worked too often")
        worked = sum(self.minutes[shift] for shift in shifts)
        require(nurse.min_minutes <= worked <= nurse.max_minutes, "the hours break a contract")
        weekends = sum(works[day] or works[day + 1] for day in self.saturdays)
        require(weekends <= nurse.max_weekends, "too many weekends are worked")
        runs = [list(run) for _, run in groupby(works)]
        require(max(map(sum, runs)) <= nurse.max_days_on, "a run of days is too long")
        for run in runs[1:-1]:
            shortest = nurse.min_days_on if run[0] else nurse.min_days_off
            require(len(run) >= shortest, "a run of days is too short")


def _sections(text: str) -> dict[str, list[list[str]]]:
    sections: dict[str, list[list[str]]] = {}
    for line in map(str.strip, text.splitlines()):
        if line.startswith("SECTION_"):
            rows = sections[line.removeprefix("SECTION_")] = []
        elif line and not line.startswith("#"):
            rows.append(line.split(","))
    return sections


def read_roster(text: str) -> Roster:
    """The text form of the files at schedulingbenchmarks.org."""
    sections = _sections(text)
    shifts = {name: number for number, (name, *_) in enumerate(sections["SHIFTS"], OFF + 1)}
    minutes, clashes, nurses = [0], [], {}
    for name, length, barred in sections["SHIFTS"]:
        minutes.append(int(length))
        clashes += [(shifts[name], shifts[other]) for other in barred.split("|") if other]
    for name, quotas, *limits in sections["STAFF"]:
        pairs = (quota.split("=") for quota in quotas.split("|"))
        nurses[name] = Nurse({shifts[shift]: int(n) for shift, n in pairs}, *map(int, limits))
    for name, *holidays in sections["DAYS_OFF"]:
        nurses[name].holidays += map(int, holidays)
    requests = [
        (list(nurses).index(name), int(day), shifts[shift], kind == "ON", int(price))
        for kind in ("ON", "OFF")
        for name, day, shift, price in sections[f"SHIFT_{kind}_REQUESTS"]
    ]
    cover = [(int(day), shifts[shift], *map(int, rest)) for day, shift, *rest in sections["COVER"]]
    days = int(sections["HORIZON"][0][0])
    return Roster(days, minutes, clashes, list(nurses.values()), requests, cover)
