"""`intervene` beside BoNesis on known problems, and on each corpus model of up to 200 nodes.

python benchmarks/interventions.py PROBLEMS CORPUS
"""

import argparse
import csv
import json
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

RUNS = 3
SIDES = ("bonesis", "synchronous", "asynchronous")


def solve(side: str, path: Path) -> dict[str, float]:
    """Reading is timed, and imports are not."""
    known = json.loads(path.with_suffix(".json").read_text())
    if side == "bonesis":
        import bonesis
        from bonesis.reprogramming import marker_reprogramming

        bonesis.settings["quiet"] = True
        started = time.perf_counter()
        network = bonesis.BooleanNetwork(str(path))
        found = list(marker_reprogramming(network, {"p": 1}, 3, exclude=known["forbid"]))
    else:
        import biodivine_aeon  # noqa: F401
        import pysat.solvers  # noqa: F401

        from cbnio import intervene

        started = time.perf_counter()
        found = intervene(path, "p=1", forbid=known["forbid"], update=side).interventions
    seconds = time.perf_counter() - started
    expected = known[side if side in known else "asynchronous"]
    assert {frozenset(i.items()) for i in found} == {frozenset(i.items()) for i in expected}
    return {"seconds": seconds}


def switch_an_output_on(path: Path) -> dict[str, float]:
    """The output is the node that drives nothing and has the most ancestors, or else the last."""
    import cbnio

    started = time.perf_counter()
    model = cbnio.read(path)
    wiring = model.wiring
    outputs = [node for node, targets in enumerate(wiring.successors) if not targets]
    last = max(n for n, name in enumerate(model.nodes) if name not in model.inputs)
    node = max(outputs or [last], key=lambda node: len(wiring.ancestors([node])))
    found = cbnio.intervene(model, {model.nodes[node]: 1}, max_size=2)
    return {
        "seconds": time.perf_counter() - started,
        "complete": found.complete,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def in_own_process(side: str, path: Path) -> dict[str, float]:
    command = [sys.executable, __file__, "--worker", side, str(path)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return json.loads(output.splitlines()[-1])


def beside_bonesis(folder: Path) -> None:
    times: dict[str, list[float]] = {side: [] for side in SIDES}
    for path in sorted(folder.glob("*.bnet")):
        runs = [[in_own_process(side, path)["seconds"] for side in SIDES] for _ in range(RUNS)]
        for side, seconds in zip(SIDES, zip(*runs, strict=True), strict=True):
            times[side].append(statistics.median(seconds))
        print(path.stem, *(f"{side} {times[side][-1]:.2f} s" for side in SIDES), sep=", ")
    for side in SIDES:
        ratios = [own / peer for own, peer in zip(times[side], times["bonesis"], strict=True)]
        total = sum(times[side])
        print(
            f"{side}: {total:.2f} s in all, {total / sum(times['bonesis']):.2f} of BoNesis, "
            f"and {statistics.median(ratios):.2f} for the median problem"
        )


def on_corpus(corpus: Path) -> None:
    with (corpus / "expected.csv").open(encoding="utf-8") as stream:
        names = [row["id"] for row in csv.DictReader(stream) if int(row["nodes"]) <= 200]
    runs = {name: in_own_process("corpus", corpus / "bnet" / f"{name}.bnet") for name in names}
    seconds = [run["seconds"] for run in runs.values()]
    print(
        f"{sum(run['complete'] for run in runs.values())} of {len(runs)} complete within 60 s, "
        f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.1f} s, "
        f"{sum(seconds):.0f} s in all, at most {max(r['megabytes'] for r in runs.values()):.0f} MB"
    )
    print(
        "over 10 s:", {name: round(r["seconds"]) for name, r in runs.items() if r["seconds"] > 10}
    )


def main() -> None:
    if sys.argv[1:2] == ["--worker"]:
        side, path = sys.argv[2], Path(sys.argv[3])
        print(json.dumps(switch_an_output_on(path) if side == "corpus" else solve(side, path)))
        return
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", type=Path, help="a folder of .bnet files with .json answers")
    parser.add_argument("corpus", type=Path, nargs="?")
    arguments = parser.parse_args()
    beside_bonesis(arguments.problems)
    if arguments.corpus:
        on_corpus(arguments.corpus)


if __name__ == "__main__":
    main()
