"""`ocsp diagnose` on a test spectrum."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ocsp.cli.render import field, listed
from ocsp.cli.terminal import show, stop_on_signals
from ocsp.diagnosis.model.gates import DEFAULT_PROBABILITY
from ocsp.diagnosis.spectra.reading import diagnose_file
from ocsp.diagnosis.spectra.report import SpectrumReport, spectrum_document
from ocsp.model.documents import to_json
from ocsp.model.errors import InputError
from ocsp.runtime.run import WORK_LIMIT

_SHOWN = 10  # suspects
_NAMED = 3  # of the components that a fault may be in


def diagnose_spectrum(
    file: str,
    names: str | None,
    top: int | None,
    probability: float | None,
    time_limit: float | None,
    json: bool,
    **for_models: object,
) -> None:
    """`for_models` has the options that a spectrum has no use for, and whether each was given."""
    if given := [f"--{name.replace('_', '-')}" for name, value in for_models.items() if value]:
        raise InputError(f"{file} is read as a test spectrum, which takes no {', '.join(given)}")
    start = time.perf_counter()
    chance = DEFAULT_PROBABILITY if probability is None else probability
    with stop_on_signals() as stop:
        spectrum, report = diagnose_file(file, names, top, chance, time_limit, stop)
    report = replace(report, seconds=time.perf_counter() - start)
    if json:
        show([to_json(spectrum_document(report))])
        return
    if spectrum:
        counts = f"{len(spectrum.tests)}, of which {spectrum.failed.sum()} failed"
        show(field("tests", f"{counts}; {len(spectrum.components)} components"))
    show(_lines(report, top))


def _lines(report: SpectrumReport, top: int | None) -> Iterator[str]:
    if report.unexplained:
        yield from listed("left out", report.unexplained, len(report.unexplained))
        yield from field("", "(they failed, and ran no component)")
    if report.healthy:
        yield from field("healthy", "no test failed")
    elif suspects := report.suspects:
        for rank, group in enumerate(report.groups[:top], 1):
            share = report._percent(group.probability / group.size if group.size < 1e300 else 0)
            in_all = report._percent(group.probability)
            ties = f"({group.size} diagnoses, {in_all} in all)"
            faults = map(_fault, group.choices, group.goodness)
            yield from field(f"#{rank}", f"{share:>6}", *[ties] * (group.size > 1), gap="  ")
            for place, fault in enumerate(faults):
                yield from field("  and" if place else "", *fault)
        shares = (f"{name} {report._percent(chance)}" for name, chance in suspects.items())
        yield from field("suspects", *islice(shares, _SHOWN), count=len(suspects), gap=", ")
        yield from field("out of", report.normalised_over)
    if report.stopped:
        advice = "; --time-limit allows more" * (report.stopped == WORK_LIMIT)
        yield from field("stopped", f"{report.stopped}: this is not all that was asked for{advice}")
    yield from field("time", f"{report.seconds:.3f} s")


def _fault(names: Sequence[str], goodness: float) -> list[str]:
    rate = f"(fails {1 - goodness:.0%} of its runs)" if goodness < 0.99 else "(rarely fails)"
    if len(names) == 1:
        return [names[0], rate]
    more = [f"or {len(names) - _NAMED} more"] * (len(names) > _NAMED)
    return [names[0], *(f"or {name}" for name in names[1:_NAMED]), *more, rate]
