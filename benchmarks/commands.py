"""Wall time and peak memory of whole commands, each run once first so that it is compiled.

    python benchmarks/commands.py [RAF_SCENARIO] [--only WORD]

RAF_SCENARIO is the scenario file of a list of about 5,000 parts.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time

import psutil

# Each command, and its goal in seconds.
BUNDLED = [
    ("--help", 0.5),
    ("validate patriot", 3),
    ("optimize patriot --method simon --target 0.9", 5),
    ("validate helicopters", 5),
    ("validate cruise-kit", 10),
    ("study patriot", 45),
    ("reproduce tr80-2", 180),
    ("tune patriot --target 0.9", 120),
]
LARGE = [
    ("validate {}", 60),
    ("optimize {} --method twopt --target 0.9", 60),
]
FIRST_RUN = ("validate patriot, compiling", 60)
REPEATED_IF_UNDER_SECONDS = 10


def tree_memory(process: psutil.Process) -> int:
    try:
        return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    except psutil.Error:
        return 0


def measure(arguments: list[str], **environment: str) -> tuple[float, int]:
    """Seconds, and the most bytes that the process and its workers held at once."""
    started, peak = time.perf_counter(), 0
    child = psutil.Popen(
        [sys.executable, "-m", "validation", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment,
    )
    while child.poll() is None:
        peak = max(peak, tree_memory(child))
        time.sleep(0.02)
    if child.returncode:
        raise SystemExit(f"simlog {' '.join(arguments)} ended with code {child.returncode}")
    return time.perf_counter() - started, peak


def show(command: str, goal: float, seconds: float, peak: int) -> None:
    print(f"{command:<48}{seconds:>9.2f}{goal:>7g}{peak / 1e6:>9.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("raf", nargs="?")
    parser.add_argument("--only", default="", help="run the commands that have this word")
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores\n{'command':<48}{'seconds':>9}{'goal':>7}{'peak MB':>9}")
    for command, goal in BUNDLED + (LARGE if options.raf else []):
        if options.only in command:
            arguments = [word.format(options.raf) for word in command.split()]
            measure(arguments)
            repeats = 3 if goal < REPEATED_IF_UNDER_SECONDS else 1
            seconds, peak = min(measure(arguments) for _ in range(repeats))
            show(command.format("RAF"), goal, seconds, peak)
    if options.only in FIRST_RUN[0]:
        with tempfile.TemporaryDirectory() as empty:
            show(*FIRST_RUN, *measure(["validate", "patriot"], NUMBA_CACHE_DIR=empty))


if __name__ == "__main__":
    main()
