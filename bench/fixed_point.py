#!/usr/bin/env python3
"""Prints what i16 and i8 lose against f32, in dB, and looks for an error floor."""

import argparse
import math
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

from yardstick import ROOT, run

CODES = ((64, 192), (3840, 11520), (64, 128), (2048, 4096), (384, 512), (948, 1030))
RULES = ("min-sum", "offset-min-sum", "normalized-min-sum")
SCHEDULES = {"L5": ("layered", 5), "F10": ("flooding", 10), "L20": ("layered", 20)}
TARGETS = (1e-2, 1e-3)


class Decoder:
    """One code, rule and schedule. Every precision meets the same frames."""

    def __init__(self, spat: Path, code: tuple[int, int], rule: str, schedule: str) -> None:
        name, iterations = SCHEDULES[schedule]
        self.spat = spat
        self.flags = ["--k", code[0], "--n", code[1], "--rule", rule]
        self.flags += ["--schedule", name, "--iterations", iterations]

    def ask(self, command: str, *flags: object) -> Any:
        return run([self.spat, command, *self.flags, *flags, "--json", "--quiet"]).json()

    def locate(self, target: float) -> tuple[float, float]:
        """Two SNRs around the operating point in f32, at about half and twice the target."""
        targets = f"{2 * target},{target / 2}"
        found = self.ask("operating-point", "--target-bler", targets, "--tolerance", 0.05)
        low, high = sorted(point["snr_db"] for point in found["operating_points"])
        return low, high

    def errors(self, snrs: Sequence[float], frames: float, *flags: object) -> list[int]:
        limits = ["--max-frames", int(frames), "--max-errors", 0]
        found = self.ask("simulate", "--snr", ",".join(map(str, snrs)), *limits, *flags)
        return [point["block_errors"] for point in found["points"]]

    def crossing(self, snrs: tuple[float, float], errors: int, target: float, *flags: str) -> float:
        first, second = self.errors(snrs, errors / target, *flags)
        return snrs[0] + (snrs[1] - snrs[0]) * math.log(first / errors) / math.log(first / second)


def print_losses(arguments: argparse.Namespace) -> None:
    print(f"{'code':>12} {'rule':18} {'':3} {'BLER':>5} {'f32, dB':>8} {'i16':>7} {'i8':>7}")
    for code, rule, schedule, target in product(CODES, RULES, arguments.schedules, TARGETS):
        decoder = Decoder(arguments.spat, code, rule, schedule)
        snrs = decoder.locate(target)
        f32, i16, i8 = (
            decoder.crossing(snrs, arguments.errors, target, "--precision", precision)
            for precision in ("f32", "i16", "i8")
        )
        row = f"{code!s:>12} {rule:18} {schedule:3} {target:5g} {f32:8.3f}"
        print(f"{row} {i16 - f32:+7.3f} {i8 - f32:+7.3f}", flush=True)


def print_floors(arguments: argparse.Namespace) -> None:
    frames = 3e7
    print(f"\n(64,128): block errors in {frames:g} frames, near BLER 1e-5 and 1 dB above")
    for rule, schedule in product(RULES, arguments.schedules):
        decoder = Decoder(arguments.spat, (64, 128), rule, schedule)
        flags = ["--target-bler", 1e-5, "--tolerance", 0.1]
        snr = round(decoder.ask("operating-point", *flags)["snr_db"], 1)
        counts = {
            precision: decoder.errors([snr, snr + 1], frames, "--precision", precision)
            for precision in ("f32", "i16", "i8")
        }
        print(f"{rule:18} {schedule:3} {snr:4.1f} dB {counts}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spat", type=Path, default=ROOT / "build/spat")
    parser.add_argument("--errors", type=int, default=300, help="expected at each operating point")
    parser.add_argument("--schedules", nargs="+", choices=SCHEDULES, default=["L5", "F10"])
    arguments = parser.parse_args()
    print_losses(arguments)
    print_floors(arguments)


if __name__ == "__main__":
    main()
