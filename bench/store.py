#!/usr/bin/env python3
"""Prints what the result store costs a sweep, and how a study's time grows with its points."""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from yardstick import ROOT, run


def print_cost(spat: Path, repeats: int) -> None:
    sweep = "simulate --k 64 --n 128 --snr 2:0.25:5 --max-frames 1e6 --max-errors 0 --quiet"
    ratios = []
    for repeat in range(repeats):
        with tempfile.TemporaryDirectory(dir=spat.parent) as folder:
            commands = {"plain": [], "stored": ["--out", folder]}
            # Taking turns to go first cancels a drift in the machine's speed.
            order = sorted(commands, reverse=repeat % 2 == 1)
            seconds = {name: run([spat, *sweep.split(), *commands[name]]).seconds for name in order}
        ratios.append(seconds["stored"] / seconds["plain"])
    print(
        f"A sweep with the store over one without: median {median(ratios):.3f},",
        f"from {min(ratios):.3f} to {max(ratios):.3f}",
    )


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
    parser.add_argument("--repeats", type=int, default=6)
    arguments = parser.parse_args()
    print_cost(arguments.spat, arguments.repeats)
    print_growth(arguments.spat)


if __name__ == "__main__":
    main()
