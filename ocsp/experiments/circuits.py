"""The paper's four ssa circuits, which are SATLIB's and are not shipped."""

import hashlib
import io
import tarfile
import urllib.request
from collections.abc import Mapping
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from urllib.error import HTTPError

from ocsp.formats.destination import replacing
from ocsp.model.errors import InputError

URL = "https://www.cs.ubc.ca/~hoos/SATLIB/Benchmarks/SAT/DIMACS/SSA/ssa.tar.gz"

# SHA-256 of each file's clauses: see `checksum`.
CHECKSUMS = {
    "ssa0432-003": "86ed259d44f50151aa0c700ed5d3863466c32a53a9f8a7d0b68db0503c30250e",
    "ssa7552-038": "628afb86ba068465257b03a5e5f528973b2fb0eb45e6d3727f3f222616364376",
    "ssa2670-141": "b8c1f50637469ab37764e5e14009cf04284af7b1b6aff300a2b086abbdec1151",
    "ssa2670-130": "b6f911fb91d421a841d88a4a75a63a3ffd97f79f40f5ad374f1cc14383d825ed",
}

_LARGEST = 50_000_000  # bytes, of the archive and of each file in it


def checksum(content: bytes) -> str:
    """Over the words outside comments, so that copies with other line ends agree."""
    lines = (line for line in content.splitlines() if not line.lstrip().startswith(b"c"))
    return hashlib.sha256(b" ".join(word for line in lines for word in line.split())).hexdigest()


def find(folder: Path) -> dict[str, Path]:
    """Those of the circuits that are in a folder, or in its subfolder ssa."""
    places = [
        (name, place / f"{name}.cnf") for name in CHECKSUMS for place in (folder / "ssa", folder)
    ]
    return {name: path for name, path in places if path.is_file()}


def download(folder: Path, url: str = URL, checksums: Mapping[str, str] = CHECKSUMS) -> None:
    """Put the circuits in a folder. Nothing is written unless all of them are right."""
    contents = {}
    try:
        with urllib.request.urlopen(url, timeout=30) as response:
            archive = io.BytesIO(response.read(_LARGEST))
        with tarfile.open(fileobj=archive) as members:
            for member in members:
                name = PurePosixPath(member.name).name.removesuffix(".cnf")
                if (
                    name in checksums
                    and member.isfile()
                    and (stream := members.extractfile(member))
                ):
                    contents[name] = stream.read(_LARGEST)
    except (OSError, EOFError, ValueError, HTTPException, tarfile.TarError) as error:
        if isinstance(error, HTTPError):  # it is also the response, and holds the connection
            error.close()
        raise InputError(f"cannot get {url}: {error}") from None
    for name, expected in checksums.items():
        if name not in contents:
            raise InputError(f"{url} has no {name}.cnf")
        if checksum(contents[name]) != expected:
            raise InputError(f"{name}.cnf from {url} has the wrong checksum")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {folder}: {error.strerror}") from None
    for name, content in contents.items():
        with replacing(folder / f"{name}.cnf") as stream:
            stream.write(content)
