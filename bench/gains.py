#!/usr/bin/env python3
"""Runs the default search on several seeds, and has the yardstick judge each pattern."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count

from yardstick import CODES, Code, Programs, parse_arguments

# Each search's code and flags, and the errors a point that make the judge good to about 0.006 dB.
SEARCHES = {
    "short": (CODES[0], [], 3000),
    "constrained": (CODES[0], ["--keep-information"], 3000),
    "medium": (CODES[1], [], 1200),
    "long": (CODES[2], [], 150),
}


def judge(programs: Programs, code: Code, flags: list[str], errors: int, seeds: list[int]) -> None:
    runs = [programs.spat("optimize", *code.flags(), *flags, "--seed", seed) for seed in seeds]
    results = [programs.spat("code", *code.flags()).json()] + [run.json() for run in runs]
    with ThreadPoolExecutor(cpu_count()) as pool:
        baseline, *found = pool.map(
            lambda result: programs.yardstick_operating_point(
                code, result["pattern"]["sent"], errors
            ),
            results,
        )
    rate = programs.yardstick_rate(code, "spa f 10", 2**26 // code.n)
    for seed, run, result, snr_db in zip(seeds, runs, results[1:], found, strict=True):
        print(
            f"{code!s:>12} {' '.join(flags):18} {seed:4} {result['gain_db']:8.3f}"
            f" {result['gain_high'] - result['gain_db']:6.3f} {baseline - snr_db:7.3f}"
            f" {result['candidates']:8} {result['frames']:8.1e} {run.seconds:7.0f}"
            f" {run.seconds * rate:16.1e}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--only", choices=SEARCHES, nargs="+", default=list(SEARCHES))
    programs, arguments = parse_arguments(parser)
    print(
        f"{'code':>12} {'':18} seed reported     +-  judged",
        "patterns   frames seconds yardstick frames",
    )
    for name in arguments.only:
        judge(programs, *SEARCHES[name], arguments.seeds)


if __name__ == "__main__":
    main()
