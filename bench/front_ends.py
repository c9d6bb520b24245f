#!/usr/bin/env python3
"""Prints the speed of Python and of two ranks, each as a ratio to the program's in one process.

Run it with a Python that has the package.
"""

import argparse
import json
import re
import subprocess
import time
from statistics import median

import spat
from yardstick import CODES, Code, Spat, parse_without_yardstick

MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"]
ONE_CORE = ["--threads", "1", "--backend", "cpu"]


def frames_for(code: Code, seconds: float) -> int:
    return int(seconds * 2**26 / code.n)


def sweep(code: Code, seconds: float) -> list[str]:
    limits = ["--max-frames", str(frames_for(code, seconds)), "--max-errors", "0"]
    return ["simulate", *code.flags(), "--snr", str(code.snr_db), *limits]


def python_ratio(programs: Spat, code: Code) -> float:
    run = programs.spat(*sweep(code, 1), *ONE_CORE)
    start = time.perf_counter()
    result = spat.simulate(
        k=code.k,
        n=code.n,
        snr=code.snr_db,
        max_frames=frames_for(code, 1),
        max_errors=0,
        threads=1,
        backend="cpu",
    )
    seconds = time.perf_counter() - start
    if result["points"] != run.json()["points"]:
        raise SystemExit("Python's counts are not the program's")
    return run.seconds / seconds


def print_ranks(programs: Spat, words: list[str], repeats: int) -> None:
    whole, working = [], []
    for _ in range(repeats):
        alone = programs.spat(*words, *ONE_CORE)
        start = time.perf_counter()
        command = [*MPIRUN, str(programs.spat_path), *words, *ONE_CORE, "--json"]
        shared = subprocess.run(command, capture_output=True, text=True, check=True)
        whole.append(alone.seconds / (time.perf_counter() - start))
        seconds = float(re.findall(r"done after (\S+)", shared.stderr)[0])
        working.append(alone.seconds / seconds)
        if json.loads(shared.stdout) | {"hardware": ""} != alone.json() | {"hardware": ""}:
            raise SystemExit("the ranks' result is not that of one process")
    print(" ".join(words))
    print(f"  {median(whole):.2f}, and {median(working):.2f} without the start of MPI")
    print(f"  in the last run, of {seconds} s:", *re.findall(r"\d+ ranks did.*", shared.stderr))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    programs, arguments = parse_without_yardstick(parser)
    for code in CODES:
        ratio = median(python_ratio(programs, code) for _ in range(arguments.repeats))
        print(f"Python on {code}: {ratio:.2f}")
    print("\nTwo ranks of one thread")
    for words in (sweep(CODES[1], 10), ["optimize", *CODES[0].flags()]):
        print_ranks(programs, words, arguments.repeats)


if __name__ == "__main__":
    main()
