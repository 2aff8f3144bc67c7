import shutil
from pathlib import Path

import pytest


@pytest.fixture
def samples(tmp_path, monkeypatch):
    """Work in a copy of the files that c825bf2 read or wrote."""
    shutil.copytree(Path(__file__).parent / "c825bf2", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
