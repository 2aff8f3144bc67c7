import pytest


@pytest.fixture(params=["conflicts", "trellis"])
def route(request, monkeypatch):
    """Small systems would never reach the search that large ones need."""
    if request.param == "conflicts":
        monkeypatch.setattr("ocsp.diagnosis.tracking.trellis._MOST_ASSIGNMENTS", 0)
