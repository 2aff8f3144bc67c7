"""Model-based diagnosis: from a system and observations to ranked faults and the next measurement.

The public interface is what this module exports.
"""

from ocsp.diagnosis.diagnoser import Diagnoser
from ocsp.diagnosis.io.files import read_system
from ocsp.diagnosis.io.graphs import component_graph, from_dependencies
from ocsp.diagnosis.io.observations import read_observations
from ocsp.diagnosis.model.answers import Probe, Report
from ocsp.diagnosis.model.behaviours import ANY
from ocsp.diagnosis.model.components import BOOLEAN, ComponentType
from ocsp.diagnosis.model.diagnoses import Diagnosis, Reading
from ocsp.diagnosis.model.gates import gate
from ocsp.diagnosis.model.group import Group
from ocsp.diagnosis.model.modes import Mode
from ocsp.diagnosis.model.ranges import Range
from ocsp.diagnosis.model.system import System
from ocsp.diagnosis.model.transitions import Transition
from ocsp.diagnosis.plot.drawing import plot
from ocsp.diagnosis.spectra.reading import read_spectrum
from ocsp.diagnosis.spectra.spectrum import Spectrum
from ocsp.diagnosis.testability.analysis import detectability
from ocsp.diagnosis.testability.injection import simulate
from ocsp.diagnosis.testability.placement import place_sensors
from ocsp.diagnosis.testability.stimuli import next_input
from ocsp.diagnosis.tracking.answers import Plan, TrackingReport, Trajectory
from ocsp.diagnosis.tracking.tracker import Tracker

__all__ = [
    "ANY",
    "BOOLEAN",
    "ComponentType",
    "Diagnoser",
    "Diagnosis",
    "Group",
    "Mode",
    "Plan",
    "Probe",
    "Range",
    "Reading",
    "Report",
    "Spectrum",
    "System",
    "Tracker",
    "TrackingReport",
    "Trajectory",
    "Transition",
    "component_graph",
    "detectability",
    "from_dependencies",
    "gate",
    "next_input",
    "place_sensors",
    "plot",
    "read_observations",
    "read_spectrum",
    "read_system",
    "simulate",
]
