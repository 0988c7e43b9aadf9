"""Time NetworKit's core decomposition and Raphtory's windowed k-core, and print JSON.

Loading the graph is not timed.
"""

import argparse
import json
import statistics
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import TypedDict

import networkit
import raphtory

RUNS = 11

Row = tuple[int, int, int]


class Result(TypedDict):
    version: str
    seconds: float
    answer: list[int]


def read_rows(path: Path) -> list[Row]:
    with path.open() as lines:
        return [(int(a), int(b), int(t)) for a, b, t in map(str.split, lines)]


def median_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def core_numbers(rows: list[Row]) -> Result:
    pairs = sorted({(min(src, dst), max(src, dst)) for src, dst, _ in rows})
    graph = networkit.Graph(max(high for _, high in pairs) + 1)
    for low, high in pairs:
        graph.addEdge(low, high)

    decomposition = networkit.centrality.CoreDecomposition
    # Which of its two algorithms is faster depends on the machine.
    seconds = min(
        median_seconds(lambda: decomposition(graph).run()),
        median_seconds(
            lambda: decomposition(graph, enforceBucketQueueAlgorithm=True).run()
        ),
    )
    numbers = [int(score) for score in decomposition(graph).run().scores()]
    return Result(version=version("networkit"), seconds=seconds, answer=numbers)


def windowed_core(rows: list[Row], since: int, k: int) -> Result:
    graph = raphtory.Graph()
    for src, dst, moment in rows:
        graph.add_edge(moment, src, dst)
    until = rows[-1][2] + 1
    rounds = graph.count_nodes()  # it stops sooner, once nothing changes

    def members() -> list[raphtory.Node]:
        # Copying the window first is several times faster than peeling through a view.
        window = graph.window(since, until).materialize()
        return list(raphtory.algorithms.k_core(window, k, rounds))

    return Result(
        version=version("raphtory"),
        seconds=median_seconds(members),
        answer=sorted(int(node.id) for node in members()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=Path, help="'src dst time' lines, by rising time")
    parser.add_argument("since", type=int, help="the first time within the window")
    parser.add_argument("k", type=int, help="the core that Raphtory is to find")
    args = parser.parse_args()
    rows = read_rows(args.rows)
    results = {
        "networkit": core_numbers(rows),
        "raphtory": windowed_core(rows, args.since, args.k),
    }
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    main()
