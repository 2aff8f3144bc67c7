"""What a further reading in the latest observation would be, by the diagnoses' likelihoods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ocsp.diagnosis.model.answers import Probe, Report
from ocsp.diagnosis.model.description import Faults, Observation, SystemDescription
from ocsp.diagnosis.model.diagnoses import Diagnosis
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.search.posterior.regions import Region, exact_signals, partition
from ocsp.diagnosis.search.posterior.states import Floats
from ocsp.diagnosis.search.probes import MISFIT, Forecast
from ocsp.model.errors import InputError
from ocsp.runtime.run import Run

_MOST_DIAGNOSES = 200
_DISPUTE = 1e-9  # in the chance of a reading


def weighed_probe(
    description: SystemDescription,
    latest: Observation,
    report: Report,
    prices: Mapping[str, float],
    run: Run,
) -> Probe | None:
    diagnoses, is_part = report._representatives(_MOST_DIAGNOSES)
    if len(diagnoses) < 2:
        return None
    probe = _forecast(description, latest, diagnoses, run).best_probe(description, prices)
    return probe and replace(probe, estimated=is_part)


def _forecast(
    description: SystemDescription, latest: Observation, diagnoses: Sequence[Diagnosis], run: Run
) -> Forecast:
    """The reading's own error counts as noise."""
    sizes = list(map(len, description.domains))
    cuts = np.cumsum([0, *sizes])
    chances = np.tile(np.repeat(1 / np.array(sizes), sizes), (len(diagnoses), 1))
    assignments = list(map(Naming(description).faults, diagnoses))
    for part in partition(description, exact_signals(description, [latest])):
        unread = sorted({s for c in part for s in description.ports[c]} - latest.keys())
        rows = [{**latest, signal: value} for signal in unread for value in range(sizes[signal])]
        region, own = Region(description, part, [latest, *rows], run), set(part)
        local = [tuple(fault for fault in faults if fault[0] in own) for faults in assignments]
        logs = log_likelihoods(region, local, diagnoses)
        if (logs[:, 0] == -np.inf).any():
            raise InputError(MISFIT)
        start = 1
        for signal in unread:
            its_logs, start = logs[:, start : start + sizes[signal]], start + sizes[signal]
            total = np.logaddexp.reduce(its_logs, axis=1, keepdims=True)
            chances[:, cuts[signal] : cuts[signal + 1]] = np.exp(its_logs - total)
    weights = np.array([diagnosis.probability for diagnosis in diagnoses])
    surprise = -chances * np.log2(np.where(chances > 0, chances, 1))
    readings = weights @ chances
    differ = weights @ np.abs(chances - readings) > _DISPUTE
    noise = np.add.reduceat(weights @ surprise, cuts[:-1])
    return Forecast(readings, noise, np.logical_or.reduceat(differ, cuts[:-1]))


def log_likelihoods(
    region: Region, local: Sequence[Faults], diagnoses: Sequence[Diagnosis]
) -> Floats:
    """By diagnosis and observation, at the chances that each diagnosis has estimated."""
    distinct = list(dict.fromkeys(local))
    coefficients, rows = dict(zip(distinct, region.coefficients(distinct))), []
    for faults, diagnosis in zip(local, diagnoses):
        logs = coefficients[faults]
        for component in region.estimated(faults):
            name = region.description.components[component].name
            chance = diagnosis.intermittent.get(name, 0.5)
            logs = np.logaddexp(logs[:, 0] + np.log1p(-chance), logs[:, 1] + np.log(chance))
        rows.append(logs[region.rows])
    return np.array(rows)
