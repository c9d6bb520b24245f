#!/usr/bin/env python3
"""Runs default decoders deep into the error floor, and fails if one has too many errors."""

import argparse
import math
import sys

from yardstick import parse_without_yardstick, reference_data

MATRICES = reference_data() / "matrices"
CCSDS = f"--matrix {MATRICES}/CCSDS_64_128.alist --schedule layered --iterations 50 --ebn0 5.5"
MACKAY = f"--matrix {MATRICES}/MACKAY_504_1008.alist --iterations 100"
FIXED = "--k 256 --n 512 --rule offset-min-sum --schedule layered --snr 4.5 --precision i8"
# Each run's name, flags and frames, and the errors and frames of what it is held to.
RUNS = (
    ("CCSDS, against AFF3CT", CCSDS, 9e7, 100, 89085120),
    ("MacKay, against float64", f"{MACKAY} --ebn0 3.2", 1.5e6, 2, 1.5e6),
    ("MacKay min-sum, against float64", f"{MACKAY} --ebn0 3.3 --rule min-sum", 1.5e6, 0, 1.5e6),
    ("(256,512) i8, against i16", FIXED, 1.5e7, 0, 1.5e7),
)


def main() -> None:
    programs, _ = parse_without_yardstick(argparse.ArgumentParser(description=__doc__))
    worst = 0.0
    for name, flags, frames, their_errors, their_frames in RUNS:
        limits = ["--early-stop", "--max-frames", int(frames), "--max-errors", 0]
        (point,) = programs.spat("simulate", *flags.split(), *limits).json()["points"]
        errors, expected = point["block_errors"], their_errors * frames / their_frames
        sigmas = (errors - expected) / math.sqrt(max(expected * (1 + frames / their_frames), 1))
        worst = max(worst, sigmas)
        print(
            f"{name:32} {errors:4} errors in {frames:.1e}, for {expected:5.1f}: {sigmas:+.1f} sigma"
        )
    sys.exit(1 if worst > 5 else 0)


if __name__ == "__main__":
    main()
