#!/usr/bin/env python3
"""Prints what i16 and i8 lose against f32 by default, in dB, and looks for error floors."""

import argparse
import math
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

from yardstick import ROOT, run

# Each code's k, n and modulation. The default step of i8 changes at rate 0.3.
CODES = (
    (100, 2000, "bpsk"),
    (1000, 5000, "bpsk"),
    (300, 1000, "bpsk"),
    (64, 192, "bpsk"),
    (3840, 11520, "bpsk"),
    (64, 128, "bpsk"),
    (2048, 4096, "bpsk"),
    (384, 512, "bpsk"),
    (948, 1030, "bpsk"),
    (100, 2000, "256qam"),
    (1000, 3000, "256qam"),
    (1000, 2000, "256qam"),
    (1000, 1088, "256qam"),
)
# Each with an SNR at which f32 has next to no errors.
FLOORS = (((256, 896, "bpsk"), 1.6), ((256, 512, "bpsk"), 4.5), ((384, 512, "bpsk"), 7.5))
RULES = ("min-sum", "offset-min-sum", "normalized-min-sum")
SCHEDULES = {
    "L5": "--schedule layered --iterations 5",
    "F10": "--iterations 10",
    "L20": "--schedule layered --iterations 20 --early-stop",
}
PRECISIONS = ("f32", "i16", "i8")
TARGETS = (1e-2, 1e-3)


class Decoder:
    """One code, link, rule and schedule. Every precision meets the same frames."""

    def __init__(self, spat: Path, code: tuple[int, int, str], rule: str, schedule: str) -> None:
        self.spat = spat
        self.flags = ["--k", code[0], "--n", code[1], "--modulation", code[2], "--rule", rule]
        self.flags += schedule.split()
        self.name = f"{f'({code[0]},{code[1]})':>12} {code[2]:6} {rule:18}"

    def ask(self, command: str, *flags: object) -> Any:
        return run([self.spat, command, *self.flags, *flags, "--json", "--quiet"]).json()

    def locate(self, target: float) -> tuple[float, float]:
        """The operating point in f32, and how fast log BLER falls there, per dB."""
        flags = ["--target-bler", f"{target},{10 * target}", "--tolerance", 0.05]
        snr, before = (p["snr_db"] for p in self.ask("operating-point", *flags)["operating_points"])
        return snr, math.log(10) / (snr - before)

    def errors(self, snr: float, frames: float, precisions: Sequence[str]) -> list[int]:
        flags = ["--snr", snr, "--max-frames", int(frames), "--max-errors", 0, "--precision"]
        found = (self.ask("simulate", *flags, precision) for precision in precisions)
        return [result["points"][0]["block_errors"] for result in found]


def print_losses(arguments: argparse.Namespace) -> None:
    """The slope is that of the decade above the target, which is flatter and overstates a loss."""
    print(f"{'code':>12} {'':6} {'rule':18} {'':3} {'BLER':>5} {'f32, dB':>8} {'i16':>7} {'i8':>7}")
    for code, rule, schedule, target in product(CODES, RULES, arguments.schedules, TARGETS):
        decoder = Decoder(arguments.spat, code, rule, SCHEDULES[schedule])
        snr, slope = decoder.locate(target)
        f32, *others = decoder.errors(snr, arguments.errors / target, PRECISIONS)
        losses = (f"{math.log(errors / f32) / slope:+7.3f}" for errors in others)
        print(f"{decoder.name} {schedule:3} {target:5g} {snr:8.3f}", *losses, flush=True)


def print_floors(arguments: argparse.Namespace) -> None:
    frames = 1.5e7
    print(f"\nBlock errors of {', '.join(PRECISIONS)} in {frames:g} frames; 10 layered iterations")
    for (code, snr), rule in product(FLOORS, RULES):
        decoder = Decoder(arguments.spat, code, rule, "--schedule layered --early-stop")
        print(f"{decoder.name} {snr:4.1f} dB", *decoder.errors(snr, frames, PRECISIONS), flush=True)


def main() -> None:
    parts = {"losses": print_losses, "floors": print_floors}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spat", type=Path, default=ROOT / "build/spat")
    parser.add_argument("--errors", type=int, default=200, help="expected at each operating point")
    parser.add_argument("--schedules", nargs="+", choices=SCHEDULES, default=["L5", "F10"])
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](arguments)


if __name__ == "__main__":
    main()
