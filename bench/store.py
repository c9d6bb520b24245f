#!/usr/bin/env python3
"""Prints what the result store costs a sweep, and how a study's time grows with its points."""

import argparse
import tempfile
from operator import truediv
from pathlib import Path
from statistics import mean, stdev

from yardstick import ROOT, Run, run


def print_cost(spat: Path, repeats: int) -> None:
    sweep = "simulate --k 64 --n 128 --snr 2:0.25:5 --max-frames 1e6 --max-errors 0 --quiet"
    plain: list[Run] = []
    stored: list[Run] = []
    for repeat in range(repeats):
        with tempfile.TemporaryDirectory(dir=spat.parent) as folder:
            turns = [(plain, []), (stored, ["--out", folder])]
            # Taking turns to go first cancels a drift in the machine's speed.
            for runs, flags in turns if repeat % 2 == 0 else reversed(turns):
                runs.append(run([spat, *sweep.split(), *flags]))
    ratios = [one.seconds / other.seconds for one, other in zip(stored, plain, strict=True)]
    error = stdev(ratios) / repeats**0.5
    print(f"A sweep with the store over one without: {mean(ratios):.3f} +- {error:.3f}")
    # A shared machine's speed wanders by more than the store costs, but cancels in this ratio.
    stretch = [mean(one.seconds / one.cpu_seconds for one in runs) for runs in (stored, plain)]
    print(f"The same for wall time per CPU-second, which shows waiting: {truediv(*stretch):.3f}")


def print_growth(spat: Path) -> None:
    print("\nMilliseconds a point, in a study of one-frame points, ten to a curve")
    print(f"{'points':>7} {'check':>7} {'run':>7} {'rerun':>7} {'report':>7}")
    for curves in (100, 1000):
        with tempfile.TemporaryDirectory(dir=spat.parent) as folder:
            study = Path(folder) / "study.toml"
            study.write_text(
                f"k = 64\nn = {list(range(128, 128 + curves // 20))}\n"
                "[[step]]\ncommand = 'simulate'\nsnr = '0:0.5:4.5'\nmax-frames = 1\n"
                f"iterations = [5, 10]\nseed = {list(range(10))}\n"
            )
            start = [spat, "run", study, "--out", folder, "--quiet"]
            commands = ([*start, "--dry-run"], start, start, [spat, "report", folder])
            costs = (f"{1e3 * run(command).seconds / (10 * curves):7.2f}" for command in commands)
            print(f"{10 * curves:7}", *costs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spat", type=Path, default=ROOT / "build/spat")
    parser.add_argument("--repeats", type=int, default=20)
    arguments = parser.parse_args()
    print_cost(arguments.spat, arguments.repeats)
    print_growth(arguments.spat)


if __name__ == "__main__":
    main()
