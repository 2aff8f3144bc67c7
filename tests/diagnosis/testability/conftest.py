import pytest

from ocsp.diagnosis.testability import circuits, miter
from ocsp.diagnosis.testability.lanes import Wiring


@pytest.fixture(params=["as usual", "as if large", "as if no circuit"])
def method(request, monkeypatch):
    """Small circuits are settled by simulation alone, so make them take the other paths too."""
    if request.param == "as if large":
        monkeypatch.setattr(circuits, "_MOST_EXHAUSTED", 0)
        monkeypatch.setattr(circuits, "_RANDOM_LANES", 1)
        monkeypatch.setattr(circuits, "_VARIATIONS", 1)
        monkeypatch.setattr(circuits, "_MOST_PAIRED", 0)
        monkeypatch.setattr(miter, "_ONES", 1)
        monkeypatch.setattr(miter, "_SPARE_VARIABLES", 0)
    if request.param == "as if no circuit":
        monkeypatch.setattr(Wiring, "of", lambda description: None)
