#!/usr/bin/env python3
"""Runs searches on several seeds, and has the yardstick judge each pattern."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from os import cpu_count
from pathlib import Path

from yardstick import CODES, MIN_SUM_L5, Code, Programs, parse_arguments

# The errors a point that make the judge good to about 0.006 dB.
ERRORS = dict(zip(CODES, (3000, 800, 150), strict=True))
BEST = ["--method", "best", "--budget", "120"]


@dataclass(frozen=True)
class Search:
    code: Code
    flags: list[str]
    decoder: str = "spa f 10"
    """In the yardstick's words."""


SEARCHES = {"constrained": Search(CODES[0], ["--keep-information"])}
for size, each in zip(("short", "medium", "long"), CODES, strict=True):
    SEARCHES[size] = Search(each, [])
    SEARCHES[f"best-{size}-spa"] = Search(each, [*BEST, "--vary", "blocks,bits,fillers"])
    SEARCHES[f"best-{size}-min-sum"] = Search(each, [*BEST, *MIN_SUM_L5], "minsum l 5")


def judge(programs: Programs, name: str, seeds: list[int], out: Path | None) -> None:
    search = SEARCHES[name]
    code = search.code
    runs = []
    for seed in seeds:
        keep = ["--out", str(out / f"{name}-{seed}")] if out else []
        runs.append(programs.spat("optimize", *code.flags(), *search.flags, "--seed", seed, *keep))
    results = [programs.spat("code", *code.flags()).json()] + [run.json() for run in runs]
    with ThreadPoolExecutor(cpu_count()) as pool:
        baseline, *found = pool.map(
            lambda result: programs.yardstick_operating_point(
                code, search.decoder, result["pattern"], ERRORS[code]
            ),
            results,
        )
    rate = programs.yardstick_rate(code, search.decoder, 2**26 // code.n)
    for seed, run, result, snr_db in zip(seeds, runs, results[1:], found, strict=True):
        print(
            f"{name:20} {seed:4} {result['found']['snr_db']:6.3f} {snr_db:7.3f}"
            f" {result['gain_db']:6.3f} {result['gain_high'] - result['gain_db']:6.3f}"
            f" {baseline - snr_db:7.3f} {result['candidates']:8} {result['frames']:8.1e}"
            f" {run.seconds:7.0f} {run.seconds * rate:16.1e}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--only", choices=SEARCHES, nargs="+", default=list(SEARCHES))
    parser.add_argument("--out", type=Path, help="a folder in which to keep each search")
    programs, arguments = parse_arguments(parser)
    print(
        f"{'search':20} seed    SNR  judged   gain     +-  judged",
        "patterns   frames seconds yardstick frames",
    )
    for name in arguments.only:
        judge(programs, name, arguments.seeds, arguments.out)


if __name__ == "__main__":
    main()
