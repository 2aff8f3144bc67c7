"""`System.to_problem`, which takes observations as a diagnoser does."""

from ocsp.diagnosis.io.columns import without_errors
from ocsp.diagnosis.io.frames import given_rows
from ocsp.diagnosis.model.description import SystemDescription
from ocsp.diagnosis.model.labels import name_of
from ocsp.diagnosis.model.naming import Naming
from ocsp.diagnosis.model.plain import plain_problem
from ocsp.diagnosis.model.standing import ORDERS
from ocsp.diagnosis.model.system import System
from ocsp.model.problem import OCSP


def problem_of(system: System, observations: object, by: str) -> OCSP:
    description = SystemDescription.of(system)
    naming, rows = Naming(description), without_errors(given_rows(observations, system, False))
    stated = [naming.observation(row.items()) for row in rows]
    return plain_problem(description, stated, name_of("order", ORDERS, by), system.name)
