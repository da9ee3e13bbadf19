"""Rerun the experiment of the Clique-Picking paper: four solvers on 750 random chordal graphs.

Run it again to go on where it stopped. The exit status is 1 if two solvers disagree on a count.
"""

from __future__ import annotations

import argparse
import importlib.util
import math
import statistics
import sys
import time
from pathlib import Path

import cliquepicking
import root_picking
from experiment_families import FAMILIES, instance, maximal_cliques
from experiment_results import Record, Results
from experiment_worker import Outcome, Solver, Worker

import equidag

RESULTS = Path(__file__).resolve().parent / "results"
SOLVERS: dict[str, Solver] = {
    "equidag": equidag.count,
    "cliquepicking": cliquepicking.mec_size,
    "reference": equidag.reference.count,
    "root-picking": root_picking.count,
}
DEFAULT_LIMITS = {"equidag": 60.0, "cliquepicking": 60.0, "reference": 1.0, "root-picking": 1.0}


def is_settled(outcome: Outcome | None, limit: float) -> bool:
    """A failure is tried again, and so is a timeout when the limit has been raised."""
    if outcome is None or outcome.status == "failed":
        return False
    return outcome.status == "solved" or outcome.seconds >= limit


def run_graph(
    key: tuple[str, int, int], limits: dict[str, float], results: Results, worker: Worker
) -> Record:
    """Give one graph to those of the solvers in `limits` that have not settled it yet."""
    record = results.records.get(key)
    known = record.outcomes if record else {}
    waiting = [solver for solver in limits if not is_settled(known.get(solver), limits[solver])]
    if record and not waiting:
        return record
    edges = instance(*key)
    record = record or Record(*key, len(edges), maximal_cliques(key[1], edges), {})
    for solver in waiting:
        record.outcomes[solver] = worker.solve(solver, edges, limits[solver])
    results.add(record)
    return record


def run_family(
    family: str, options: argparse.Namespace, results: Results, worker: Worker
) -> list[Record]:
    limits = {solver: options.limits[solver] for solver in options.solvers}
    records = []
    for n in FAMILIES[family].sizes(options.max_nodes):
        if not limits:
            break
        start = time.perf_counter()
        batch = [run_graph((family, n, i), limits, results, worker) for i in range(options.graphs)]
        records += batch
        solved = (f"{name} {sum(name in one.solved() for one in batch)}" for name in limits)
        elapsed = time.perf_counter() - start
        print(f"{family:16} {n:4}  {elapsed:5.1f} s  solved: {', '.join(solved)}", file=sys.stderr)
        limits = {
            solver: limit
            for solver, limit in limits.items()
            if all(one.outcomes[solver].status != "timeout" for one in batch)
        }
    return records


def summarise(records: list[Record], solvers: list[str], total: int) -> None:
    print(f"{'solver':14} solved timeout failed skipped  slowest (s)  time / equidag's")
    for solver in solvers:
        statuses = [one.outcomes[solver].status for one in records if solver in one.outcomes]
        solved = [one.solved() for one in records if solver in one.solved()]
        slowest = max((one[solver].seconds for one in solved), default=math.nan)
        ratios = [o[solver].seconds / o["equidag"].seconds for o in solved if "equidag" in o]
        print(
            f"{solver:14} {len(solved):6} {statuses.count('timeout'):7} "
            f"{statuses.count('failed'):6} {total - len(statuses):7} {slowest:12.3f} "
            f"{statistics.geometric_mean(ratios) if ratios else math.nan:17.1f}"
        )
    print("The last column is a geometric mean over the graphs that both solved.")
    for record in records:
        for solver, outcome in record.outcomes.items():
            if outcome.status == "failed":
                print(f"FAILED: {solver} on {record.name}: {outcome.answer}")


def cross_check(records: list[Record], total: int) -> bool:
    checked = [record for record in records if len(record.solved()) > 1]
    disagreements = 0
    for record in checked:
        answers = {solver: outcome.answer for solver, outcome in record.solved().items()}
        if len(set(answers.values())) > 1:
            disagreements += 1
            print(f"DISAGREEMENT on {record.name}; digests of the counts: {answers}")
    print(f"{len(checked)} of {total} graphs cross-checked, {disagreements} with a disagreement.")
    return disagreements == 0


def time_limit(text: str) -> dict[str, float]:
    solver, _, number = text.rpartition("=")
    if solver and solver not in SOLVERS:
        raise argparse.ArgumentTypeError(f"the solvers are {', '.join(SOLVERS)}")
    if not 0 < float(number) <= 86400:
        raise argparse.ArgumentTypeError("a limit is a positive number of seconds, up to a day")
    return dict.fromkeys([solver] if solver else SOLVERS, float(number))


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES), metavar="FAMILY")
    add("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS), metavar="SOLVER")
    add("--max-nodes", type=int, default=4096, help="leave out larger graphs")
    add("--graphs", type=int, default=10, help="graphs of each family and size (default: 10)")
    add(
        "--limit",
        type=time_limit,
        action="append",
        default=[],
        metavar="[SOLVER=]SECONDS",
        help=f"time for one graph; may be repeated (default: {DEFAULT_LIMITS})",
    )
    add("--results", type=Path, default=RESULTS / "experiment.jsonl", help="the file to extend")
    add("--plots", type=Path, default=RESULTS, help="the folder for the two plots")
    add("--no-plots", action="store_true", help="draw nothing")
    return parser


def main() -> int:
    parser = make_parser()
    options = parser.parse_args()
    if options.graphs < 1 or options.max_nodes < 16:
        parser.error("--graphs must be at least 1, and --max-nodes at least 16")
    if not options.no_plots and importlib.util.find_spec("matplotlib") is None:
        parser.error("plots need matplotlib: install the bench extra, or pass --no-plots")
    options.limits = dict(DEFAULT_LIMITS)
    for limits in options.limit:
        options.limits |= limits
    families = [family for family in FAMILIES if family in options.families]
    solvers = [solver for solver in SOLVERS if solver in options.solvers]
    try:
        results = Results(options.results)
        if not options.no_plots:
            options.plots.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        parser.error(str(error))

    worker = Worker(SOLVERS)
    try:
        records = [one for name in families for one in run_family(name, options, results, worker)]
    except KeyboardInterrupt:
        print("Interrupted. The same command goes on from here.", file=sys.stderr)
        return 130
    finally:
        worker.stop()

    total = options.graphs * sum(len(FAMILIES[name].sizes(options.max_nodes)) for name in families)
    summarise(records, solvers, total)
    agreed = cross_check(records, total)
    if not options.no_plots:
        import experiment_plots  # matplotlib is needed for nothing else

        experiment_plots.draw_times(records, solvers, options.plots / "experiment-times.png")
        experiment_plots.draw_solved(
            records, solvers, total, options.plots / "experiment-solved.png"
        )
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
