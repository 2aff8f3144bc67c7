"""What the releases offered still works. Additions pass; removals and changes fail.

The files in `released/` record b0b871a, and those in `released/c825bf2/` what that release added.
Each itself wrote its maps and batch outputs. They are never regenerated. This module pins the
names; the tests in `released/` pin the answers. All of them use public names only.
"""

import inspect
import json
import pkgutil
import re
import shutil
import threading
from pathlib import Path

import pytest

import ocsp
from ocsp import cluster, diagnosis

STORED = Path(__file__).parent / "released"
POLYCELL = STORED / "polycell.wcsp"
RELEASES = [STORED, STORED / "c825bf2"]
USAGES = [json.loads((folder / "usage.json").read_text()) for folder in RELEASES]
# Each line is a dotted name and, if it is called, its parameters. A default of ... is any default.
INTERFACE = [
    re.fullmatch(r"([\w.]+)(?:\((.*)\))?", line).groups()
    for folder in RELEASES
    for line in (folder / "interface.txt").read_text().splitlines()
]


def pinned(topic):
    """The pairs of a name and what is promised of it, from all releases."""
    return [pair for usage in USAGES for pair in usage.get(topic, {}).items()]


@pytest.fixture(scope="module")
def instances():
    """An object of each class that has attributes of its own, by the name of its class."""
    problem = ocsp.Problem()
    x = problem.integer("x", 0, 2)
    problem.soft(x == 1, 1)
    result = ocsp.solve(problem)
    system = diagnosis.read_system(STORED / "feed.toml")
    diagnoser = diagnosis.Diagnoser(
        system, diagnosis.read_observations(STORED / "feed.csv", system)
    )
    report = diagnoser.diagnose(2)
    tracker = diagnosis.Tracker(diagnosis.read_system(STORED / "c825bf2/hold.bench"), [{"set": 1}])
    history = tracker.diagnose(1)
    return {
        "ocsp.Cover": ocsp.cover(problem, x),
        "ocsp.Expression": x + 1,
        "ocsp.FormatError": ocsp.FormatError("file", 1, "cause"),
        "ocsp.Lexicographic": ocsp.Lexicographic(2),
        "ocsp.LimitReached": ocsp.LimitReached("time limit"),
        "ocsp.OCSP": ocsp.translate(problem),
        "ocsp.Policy": ocsp.decide(problem, ocsp.best()),
        "ocsp.Problem": problem,
        "ocsp.Progress": ocsp.Progress(1, 0, 0.0),
        "ocsp.Relation": x == 1,
        "ocsp.Result": result,
        "ocsp.Solution": result.best,
        "ocsp.Task": ocsp.Task(x, 1),
        "ocsp.Variable": x,
        "ocsp.diagnosis.ComponentType": diagnosis.gate("and"),
        "ocsp.diagnosis.Diagnoser": diagnoser,
        "ocsp.diagnosis.Diagnosis": report.diagnoses[0],
        "ocsp.diagnosis.Group": report.group,
        "ocsp.diagnosis.Mode": diagnosis.Mode("ok"),
        "ocsp.diagnosis.Plan": diagnosis.Plan(ocsp.Status.UNKNOWN),
        "ocsp.diagnosis.Probe": diagnoser.next_probe(),
        "ocsp.diagnosis.Range": diagnosis.Range(0, 1),
        "ocsp.diagnosis.Report": report,
        "ocsp.diagnosis.Spectrum": diagnosis.Spectrum([[1]], [True]),
        "ocsp.diagnosis.System": system,
        "ocsp.diagnosis.Tracker": tracker,
        "ocsp.diagnosis.TrackingReport": history,
        "ocsp.diagnosis.Trajectory": history.diagnoses[0],
        "ocsp.diagnosis.Transition": diagnosis.Transition("ok", "broken", probability=0.1),
    }


@pytest.fixture
def stored(tmp_path):
    """A copy of the stored files, in the folder where `cli` runs."""
    return shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)


def assert_extends(function, released):
    """The released parameters are as they were, and new ones are optional and displace none."""
    old = inspect.signature(eval(f"lambda {released}: None")).parameters
    new = inspect.signature(function).parameters
    assert [name for name in new if name in old] == list(old)
    for place, (name, parameter) in enumerate(new.items()):
        if name not in old:
            is_variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
            assert is_variadic or parameter.default is not parameter.empty, name
            continue
        assert parameter.kind == old[name].kind, name
        if parameter.kind <= parameter.VAR_POSITIONAL:
            assert place == list(old).index(name), name
        if old[name].default is ...:
            assert parameter.default is not parameter.empty, name
        else:
            assert parameter.default == old[name].default, name


def keys_of(document, prefix=""):
    """The dotted keys of a JSON document, through its lists and objects."""
    if isinstance(document, list):
        return {key for item in document for key in keys_of(item, prefix)}
    if not isinstance(document, dict):
        return set()
    nested = (keys_of(value, f"{prefix}{key}.") for key, value in document.items())
    return {prefix + key for key in document}.union(*nested)


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.mark.parametrize(("name", "parameters"), INTERFACE, ids=[name for name, _ in INTERFACE])
def test_name_and_parameters(name, parameters, instances):
    if name.startswith("ocsp.cpmpy."):
        pytest.importorskip("cpmpy")
    home, _, member = name.rpartition(".")
    owner = pkgutil.resolve_name(home)
    if inspect.ismodule(owner):
        assert member in owner.__all__
    if parameters is None:
        assert hasattr(instances.get(home, owner), member)
    else:
        assert_extends(getattr(owner, member), parameters)


@pytest.mark.parametrize(
    "changed",
    [
        lambda a, *, c=2: None,
        lambda b, a=1, *, c=2: None,
        lambda a, b=0, *, c=2: None,
        lambda a, *, b=1, c=2: None,
        lambda a, new=0, b=1, *, c=2: None,
        lambda a, b=1, *, c=2, new: None,
    ],
)
def test_only_additions_extend_a_signature(changed):
    assert_extends(lambda a, b=1, new=0, *, newer=0, c=2: None, "a, b=1, *, c=2")
    with pytest.raises(AssertionError):
        assert_extends(changed, "a, b=1, *, c=2")


def test_constants_and_base_classes():
    assert float("inf") == ocsp.INFINITY
    assert (diagnosis.ANY, diagnosis.BOOLEAN) == ("*", (0, 1))
    assert {"optimal", "feasible", "infeasible", "unknown"} <= set(ocsp.Status)
    for name, base in pinned("bases"):
        assert issubclass(pkgutil.resolve_name(name), pkgutil.resolve_name(base)), name


def test_what_is_returned_but_not_exported(instances):
    (constraint,) = instances["ocsp.Problem"].constraints
    assert (constraint.name, [x.name for x in constraint.scope]) == ("c1", ["x"])
    component = instances["ocsp.diagnosis.System"].components["main"]
    assert (component.name, component.type.name) == ("main", "valve")
    assert (*component.inputs, *component.outputs) == ("main_command", "supply", "manifold")


def test_option_keywords():
    steps = []
    options = {
        "engine": "classic",
        "encoding": "auto",
        "sat_solver": "glucose3",
        "time_limit": 60,
        "jobs": 1,
        "memory_limit": 100,
        "disable": (),
        "explain": False,
        "progress": lambda progress: None,
        "trace": steps.append,
        "stop": threading.Event(),
        "exact": True,
        "seed": 1,
        "hint": {"x0": 0},
    }
    problem = ocsp.read(POLYCELL)
    assert ocsp.solve(problem, **options).cost == 1
    assert next(ocsp.solutions(problem, **options)).cost == 1
    assert next(ocsp.plateaus(problem, **options)).cost == 1
    assert [result.cost for _, result in cluster.solve_each([problem], **options)] == [1]
    assert steps


@pytest.mark.parametrize(
    ("option", "name"), [(option, n) for option, names in pinned("choices") for n in names]
)
def test_named_choice(option, name):
    options = {"engine": "cda"} if option in ("encoding", "sat_solver") else {}
    options[option] = [name] if option == "disable" else name
    result = ocsp.solve(POLYCELL, **options)
    assert (result.status, result.cost) == ("optimal", 1)


@pytest.mark.parametrize("command", dict(pinned("flags")))
def test_command_and_flags(cli, command):
    flags = {flag for name, more in pinned("flags") if name == command for flag in more}
    text = cli(*command.split()[1:], "--help").stdout
    listed = re.findall(r"^  (--[\w-]+)(?: / (--[\w-]+))?", text, re.MULTILINE)
    assert flags <= {flag for pair in listed for flag in pair}


@pytest.mark.parametrize("command", dict(pinned("keys")))
def test_json_keys(cli, stored, command):
    document = json.loads(cli(*command.split()[1:]).stdout)
    assert set(dict(pinned("keys"))[command]) <= keys_of(document)


def test_model_file_opens_whole(instances):
    system, report = instances["ocsp.diagnosis.System"], instances["ocsp.diagnosis.Report"]
    assert (system.name, len(system.components), len(system.signals)) == ("feed system", 7, 10)
    assert report.diagnoses[0].faults == {"main": "leaking", "right": "stuck_closed"}
    assert report.diagnoses[0].prior == pytest.approx(7.415076030555197e-05)
    assert instances["ocsp.diagnosis.Probe"].signal == "right_line"


def test_map_leads_back(cli, stored):
    arguments = ["polycell.wcsp", "polycell.wcnf.out", "--map", "polycell.wcnf.map.json"]
    checked = json.loads(cli("check", *arguments, "--json").stdout)
    assert (checked["cost"], checked["violated"]) == (1, {"f0": 1})


@pytest.mark.parametrize(
    ("output", "arguments"),
    [
        ("solved.jsonl", ["solve", "polycell.wcsp", "pair.wcnf"]),
        ("diagnosed.jsonl", ["diagnose", "feed.toml", "feed.csv", "--each", "--top", 1]),
    ],
)
def test_batch_resumes_and_keeps_its_keys(cli, stored, output, arguments):
    path = stored / output
    *kept, last = records(path)
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    cli(*arguments, "--output", output)
    *skipped, redone = records(path)
    assert skipped == kept
    assert set(last) <= set(redone)
    assert all(redone.get(key) == last.get(key) for key in ("file", "row", "status", "cost"))


def test_batch_names_a_failed_case(cli, stored):
    lines = cli("solve", "missing.wcsp", "pair.wcnf", "--json", status=2).stdout.splitlines()
    assert {"file", "error"} <= set(json.loads(lines[0]))
