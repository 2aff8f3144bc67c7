"""The code in the README, the docs and the examples runs, and prints what they say."""

import doctest
import re
import runpy
import shlex

import pytest
from support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]

PRINTS = {
    "with_cpmpy": "done in 9 hours\nclash: one crane, the deadline\n",
    "auction": "winners: south east\nrevenue: 145\n",
    "colouring": "126 {'WA': 'red', 'NT': 'green', 'SA': 'blue',",
    "diagnose_polycell": "0.710 O1\n0.275 A1\n0.014 O2 A2\nmeasure x\n",
    "cryptarithm": "9567 + 1085 = 10652\n526485 + 197485 = 723970\n",
    "leximin": "[2, 2] {'kitchen': 'Bo', 'garden': 'Cy', 'attic': 'Al'}\n",
    "schedule": "lateness costs 180\n",
    "timetable": "unmet, by priority: (0, 1, 2)\n",
    "zebra": "the Japanese owns the zebra\nthe Norwegian drinks water\n",
    "polycell": "optimal 1 {'O1': 1}\n1 O1\n2 A1\n3 O2 A2\n",
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.fixture
def beside_examples(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(path, capsys):
    if "cpmpy" in path.stem:
        pytest.importorskip("cpmpy")
    runpy.run_path(str(path), run_name="__main__")
    assert capsys.readouterr().out.startswith(PRINTS[path.stem])


@pytest.mark.usefixtures("beside_examples")
@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_sessions(page):
    session = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test).failed == 0


@pytest.mark.usefixtures("beside_examples")
@pytest.mark.parametrize("page", pages_with("console"))
def test_shell_sessions(page, cli):
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ ocsp (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            output = cli(*shlex.split(command)).stdout
            shown = re.sub(r"(?m)^(time +).*", r"\1...", shown)
            assert doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
