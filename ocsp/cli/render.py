"""Results as lines of text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from ocsp.cli.terminal import plain
from ocsp.formats.checking import Verdict
from ocsp.model.networks import probability_of
from ocsp.model.results import Progress, Result, Solution, Status
from ocsp.model.valuations import INFINITY, Cost

_WIDTH = 100
_MOST = 120  # items of one list; --json has them all
_MOST_ARITIES = 8


def field(label: str, *items: object, count: int | None = None, gap: str = " ") -> Iterator[str]:
    """A label and items, wrapped between items. `count` says how many there are in all."""
    words = [plain(item) for item in items]
    if count is not None and count > len(words):
        words.append(f"... and {count - len(words)} more (see --json)")
    line, empty = f"{label:<11} ", True
    for word in words:
        if not empty and len(line) + len(gap) + len(word) > _WIDTH:
            yield line + gap.rstrip()
            line, empty = " " * 12, True
        line += word if empty else gap + word
        empty = False
    yield line.rstrip()


def listed(label: str, items: Iterable[object], count: int, gap: str = ", ") -> Iterator[str]:
    return field(label, *(islice(items, _MOST) if count else ["none"]), count=count, gap=gap)


def progress(state: Progress) -> str:
    cost, bound = ("-" if value is None else plain(value) for value in (state.cost, state.bound))
    return f"{state.seconds:.1f} s   best {cost}   bound {bound}"


def result(result: Result, over: Sequence[str], by_plateau: bool) -> Iterator[str]:
    stopped = f" (stopped: {result.stopped})" if result.stopped else ""
    yield from field("status", f"{result.status}{stopped}")
    if result.evidence:
        yield from field("evidence", result.evidence)
    if result.best:
        yield from field("cost", result.cost)
        yield from _probability(result.best)
    if result.bound is not None and result.status is not Status.OPTIMAL:
        yield from field("bound", result.bound)
    if result.conflict is not None:
        yield from listed("conflict", result.conflict, len(result.conflict))
        if not result.conflict_minimal:
            cause = "" if result.stopped else ": its budget ran out; see --explain-fully"
            yield from field("", f"(not shown to be minimal{cause})")
    if result.correction:
        yield from listed("drop", result.correction, len(result.correction))
    if result.best and not result.solutions:
        if not _chance(result.best):  # nearly all of a network's tables cost something
            yield from _violated("violated", result.best.violated)
        yield from _assignment("assignment", result.best, ())
    for rank, solution in enumerate(result.solutions or (), 1):
        chance = [f"probability {text}"] if (text := _chance(solution)) else []
        yield from field(f"#{rank}", f"cost {plain(solution.cost)}", *chance, gap=", ")
        if by_plateau:
            yield from _violated("  violated", solution.violated)
        yield from _assignment("", solution, over)
    if result.solutions and result.proven not in (None, len(result.solutions)):
        yield from field("list", f"only the first {result.proven} are proven best in their turn")
    elif result.complete is False:
        yield from field("list", "cut short: there may be more")
    if result.engines:
        yield from field(
            "engines", *(f"{r} by {name}" for r, name in result.engines.items()), gap=", "
        )
    yield from field("time", f"{result.seconds:.3f} s")


def verdict(verdict: Verdict) -> Iterator[str]:
    solution = verdict.solution
    yield from field("verdict", "valid" if verdict.valid else "invalid")
    if solution.cost is INFINITY:
        broken = [name for name, cost in solution.violated.items() if cost is INFINITY]
        yield from listed("breaks", broken, len(broken))
        return
    yield from field("cost", solution.cost)
    yield from _probability(solution)
    if not verdict.claim_holds:
        yield from field("claimed", verdict.claimed)
    yield from _violated("violated", solution.violated)


def summary(summary: Mapping[str, Any]) -> Iterator[str]:
    for key, value in summary.items():
        if isinstance(value, Mapping) and len(value) > _MOST_ARITIES:
            value = f"from {min(value)} to {max(value)} (see --json)"
        elif isinstance(value, Mapping):
            value = ", ".join(f"{count} of {kind}" for kind, count in value.items())
        elif key == "width" and value is None:
            value = "unknown: too large to work out"
        yield f"{key.replace('_', ' '):<18}{'none' if value in (None, '') else plain(value)}"


def _chance(solution: Solution) -> str | None:
    probability = probability_of(solution.cost, solution.problem.valuation)
    return None if probability is None else f"{probability:.6g}"


def _probability(solution: Solution) -> Iterator[str]:
    if chance := _chance(solution):
        yield from field("probability", chance, "(of the whole assignment, with any evidence)")


def _violated(label: str, violated: Mapping[str, Cost]) -> Iterator[str]:
    items = (f"{name} ({plain(cost)})" for name, cost in violated.items())
    return listed(label, items, len(violated))


def _assignment(label: str, solution: Solution, over: Sequence[str]) -> Iterator[str]:
    problem = solution.problem
    variables = [problem[name] for name in over] or problem.variables
    items = (f"{v.name}={v.domain[solution.values[v.index]]}" for v in variables)
    return listed(label, items, len(variables), gap=" ")
