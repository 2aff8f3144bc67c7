"""A quick check of an installed wheel, with no extra and no test runner. See .ci/package."""

import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import ocsp

EXAMPLES = Path(__file__).parent.parent / "examples"


def command(*arguments):
    script = Path(sys.executable).with_name("ocsp")
    return json.loads(subprocess.check_output([script, *arguments, "--json"], timeout=120))


if __name__ == "__main__":
    assert Path(ocsp.__file__).is_relative_to(sys.prefix), f"{ocsp.__file__} is not installed"
    assert version("ocsp") == ocsp.__version__
    # Between them, these need PySAT, HiGHS and both halves of the kernel.
    for engine in ("cda", "linear", "bb", "lcg"):
        result = ocsp.solve(EXAMPLES / "polycell.wcsp", engine=engine)
        assert (result.status, result.cost) == ("optimal", 1), engine
    assert command("solve", EXAMPLES / "polycell.wcsp")["cost"] == 1
    report = command("diagnose", EXAMPLES / "polycell.toml", "--observe", "c=1,d=1,f=0,g=1")
    assert len(report["diagnoses"]) == 3
    scripts = Path(sys.executable).parent
    folder = Path(subprocess.check_output([scripts / "ocsp", "minizinc"], text=True).strip())
    assert (folder / "ocsp.msc").is_file()
    assert (folder / "ocsp" / "redefinitions.mzn").is_file()
    model = "var 2..5: x :: output_var; solve minimize x;"
    answer = subprocess.check_output([scripts / "fzn-ocsp", "-"], input=model, text=True)
    assert answer.split() == ["x", "=", "2;", "-" * 10, "=" * 10]
    print(f"ocsp {ocsp.__version__} works, in {Path(ocsp.__file__).parent}")
