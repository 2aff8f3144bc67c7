"""Finding the files that a netlist names, with Verilog's `include or BLIF's .search."""

import os


def included_path(name: str, *referrers: str) -> str | None:
    """The file beside the first referrer that has it, or else in the working directory.

    Only a regular file counts, since a device or a pipe may never end.
    """
    for folder in (*map(os.path.dirname, referrers), ""):
        for spelling in (name, name.replace("\\", "/")):  # the second was written on Windows
            if os.path.isfile(path := os.path.join(folder, spelling)):
                return os.path.realpath(path)
    return None
