"""Run ocsp beside its peers, one process at a time, and compare costs and times."""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

from arguments import parser_for, require_working
from contest import Contest
from generate import generate
from instances import GENERATED, HELD_OUT, PARTS, Instance, public_instances
from peers import PEERS
from records import Journal
from report import report

import ocsp


def parse() -> argparse.Namespace:
    parser = parser_for(__doc__, solvers=["auto", *PEERS])
    add = parser.add_argument
    add("instances", nargs="+", help="starts of names in OCSP_DATA, or generated families")
    add("--part", choices=PARTS, help="every fourth hard file is held out from tuning")
    add("--best-peer-only", action="store_true", help="stop a peer once another was faster")
    add("--repeat", type=int, default=1, help="tries for runs under a second")
    add("--seed", type=int, default=0, help="for the generated families")
    add("--cache", type=Path, metavar="FOLDER", help="where to keep translations to clauses")
    add("--prepare", action="store_true", help="only fill the cache")
    options = parser.parse_args()
    if options.prepare and not options.cache:
        parser.error("--prepare needs --cache")
    return options


def chosen(options: argparse.Namespace, scratch: Path) -> list[Instance]:
    instances = public_instances(options.instances)
    for path in generate(scratch, options.instances, options.seed):
        instances.append(Instance(f"{path.parent.name}/{path.name}", path, GENERATED))
    if options.part:
        instances = [i for i in instances if (i.group == HELD_OUT) == (options.part == HELD_OUT)]
    return instances or sys.exit("no instance matches; is OCSP_DATA set?")


def main(options: argparse.Namespace, scratch: Path) -> int:
    warnings.simplefilter("ignore", ocsp.FormatWarning)
    instances, cache = chosen(options, scratch), (options.cache or scratch).resolve()
    cache.mkdir(parents=True, exist_ok=True)
    contests = ((i.name, Contest(i, cache, options.time_limit, options.repeat)) for i in instances)
    if options.prepare:
        for name, contest in contests:
            print(name, "translated" if contest.file_for("rc2") else "has no clauses", flush=True)
        return 0
    journal = Journal(options.output, limit=options.time_limit, seed=options.seed)
    require_working(options.solvers)
    rivals = PEERS if options.best_peer_only else ()
    for name, contest in contests:
        journal.keep(name, contest.hold(options.solvers, journal.earlier(name), rivals))
    return report(journal.instances)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(parse(), Path(folder)))
