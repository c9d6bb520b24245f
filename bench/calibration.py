#!/usr/bin/env python3
"""Judges importance sampling's verdict "reliable" against plain counts, under default settings.

draw_cases.py made calibration_cases.csv. The sampler was tuned on cases 1 to 60, and never on 61 to
80. Cases 101 to 116 are short codes with unsent bits, whose failures are hard to find. Cases 201 to
204 were not drawn: they are such codes on which a sampler without sets of noise is far too low.
Case 205 hides its circulants; its count is that of the same code with its columns in order.
"""

import argparse
import csv
import math
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any

from yardstick import Spat, parse_without_yardstick, with_matrix_path


@dataclass(frozen=True)
class Trial:
    """One run of the sampler, beside the plain count of its case."""

    point: Any
    cpu_seconds: float
    errors: int
    frames: int

    @property
    def ratio(self) -> float:
        return float(self.point["bler"]) * self.frames / self.errors

    @property
    def overlaps(self) -> bool:
        # The root of a Poisson count is about normal.
        low, high = ((math.sqrt(self.errors) + side) ** 2 / self.frames for side in (-0.98, 0.98))
        return bool(self.point["bler_low"] <= high and (self.point["bler_high"] or 1) >= low)

    def __str__(self) -> str:
        mark = ("" if self.point["reliable"] else ">") + ("" if self.overlaps else "!")
        return f"{mark:>2}{self.ratio:.2f} ({self.point['frames']:.0e}, {self.cpu_seconds:2.0f} s)"


def run_trial(programs: Spat, case: dict[str, str], seed: int) -> Trial:
    flags = [*with_matrix_path(case["flags"].split()), "--snr", case["snr_db"], "--seed", seed]
    run = programs.spat("simulate", *flags, "--estimator", "importance", "--threads", 1)
    counts = int(case["block_errors"]), int(case["frames"])
    return Trial(run.json()["points"][0], run.cpu_seconds, *counts)


def judge(trials: list[Trial]) -> bool:
    reliable = [trial for trial in trials if trial.point["reliable"]]
    ratios = [trial.ratio for trial in reliable] or [math.nan]
    share = len(reliable) / len(trials)
    overlapping = sum(trial.overlaps for trial in reliable) / max(len(reliable), 1)
    wrong_bounds = sum(not trial.overlaps for trial in trials if not trial.point["reliable"])
    print(
        f"Of {len(trials)} runs, {share:.1%} are reliable. Of those, {overlapping:.1%} overlap the"
        f" plain interval.\nTheir ratios run from {min(ratios):.2f} to {max(ratios):.2f}, with the"
        f" geometric mean {geometric_mean(ratios):.3f}. {wrong_bounds} lower bounds are too high.\n"
        f"A run takes {mean(trial.point['frames'] for trial in trials):.2g} frames and"
        f" {mean(trial.cpu_seconds for trial in trials):.1f} CPU seconds on average."
    )
    is_close = min(ratios) >= 1 / 2.5 and max(ratios) <= 2.5
    return (
        share >= 0.6 and overlapping >= 0.93 and is_close and 0.9 <= geometric_mean(ratios) <= 1.1
    )


def numbers_in(text: str) -> list[int]:
    first, _, last = text.partition("-")
    return list(range(int(first), int(last or first) + 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", type=numbers_in, default=[numbers_in("1-60")])
    parser.add_argument("--seeds", type=numbers_in, default=numbers_in("1-5"))
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    programs, arguments = parse_without_yardstick(parser)
    wanted = {number for numbers in arguments.cases for number in numbers}
    with Path(__file__).with_name("calibration_cases.csv").open() as file:
        cases = [case for case in csv.DictReader(file) if int(case["case"]) in wanted]
    print("Each run's ratio to the plain count. > marks a lower bound, and ! a missed interval.")
    trials = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        runs = [
            [pool.submit(run_trial, programs, case, seed) for seed in arguments.seeds]
            for case in cases
        ]
        for case, futures in zip(cases, runs, strict=True):
            own = [future.result() for future in futures]
            print(f"{case['case']:>3}", *own, flush=True)
            trials += own
    sys.exit(0 if judge(trials) else 1)


if __name__ == "__main__":
    main()
