"""Writing a file so that it is either whole or as it was."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path as FilePath
from typing import IO

from ocsp.formats.source import Path
from ocsp.model.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A new file that takes the place of `path` if the block succeeds."""
    target = FilePath(os.path.realpath(path))
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}")
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            with open(path, "wb") as stream:
                yield stream
            return
        try:
            with temporary.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from None


def require_other(source: Path, *targets: Path) -> None:
    """Refuse to write over the file that is being read."""
    for target in targets:
        if os.path.realpath(target) == os.path.realpath(source):
            raise InputError(f"{os.fspath(target)} is the input; write to another file")
