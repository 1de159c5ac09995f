"""Nanoseconds of CPU time for each thing that a search asks of a compiled spec, along the rule's own path."""

import time
from collections.abc import Callable
from pathlib import Path

from benchmarks import steps_kernel
from benchmarks.common import option_parser, print_header, print_row, spec
from heurdsl.native import Flag, Processor
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Gene
from heurdsl.search.survey import rule_alone
from heurdsl.workflows.loading import LoadedSpec

CASES = {
    "bin_packing": "binpacking/Falkenauer_t120_00.txt",
    "bus_duties": "bus/large.csv",
    "bus_duties_austria": "bus_austria/realistic_50_21.json",
    "coloring": "coloring/le450_15a.col",
    "cvrp": "cvrp/X-n101-k25.vrp",
    "jobshop": "jobshop/ta01",
    "tsp": "tsplib/pcb442.tsp",
}
SAMPLES, SAMPLE_SECONDS = 15, 0.004


def nanoseconds(work: Callable[[int], None]) -> float:
    """The least of several samples, as a busy machine only ever adds to them."""

    def each(times: int) -> float:
        started = time.thread_time()
        work(times)
        return (time.thread_time() - started) / times

    each(1)
    times = max(1, int(SAMPLE_SECONDS / each(3)))
    return 1e9 * min(each(times) for _ in range(SAMPLES))


def report(example: str, path: Path) -> None:
    loaded, flag = LoadedSpec(spec(example).read_text("utf-8"), example), Flag()
    processor = Processor(loaded.task(path, loaded.settings({})).instance(flag), flag)
    genes, saved = rule_alone(processor)[0].genes, Array[int]()
    steps = len(genes)
    taken = Array[Gene](genes.ctypes.data, steps, steps)
    take = nanoseconds(lambda times: processor.run(steps_kernel.replay, taken, saved, times, 0))
    both = nanoseconds(lambda times: processor.run(steps_kernel.replay, taken, saved, times, 1))
    copy = nanoseconds(lambda times: processor.run(steps_kernel.save_and_restore, saved, times))
    figures = (take / steps, (both - take) / steps, copy)
    print_row(example, path.stem, *(f"{each:,.0f}" for each in figures), f"{8 * saved.size:,}")


def main() -> None:
    options = option_parser(__doc__).parse_args()
    print_header("Spec", "Instance", "Take a symbol", "List the candidates", "Save and restore", "Bytes")
    for example, file in CASES.items():
        report(example, options.data / file)


if __name__ == "__main__":
    main()
