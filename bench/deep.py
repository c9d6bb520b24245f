#!/usr/bin/env python3
"""Holds importance sampling to published error rates and to plain counts, and times its frames.

deep_cases.csv has the plain counts: `simulate` with early stop, on seed 1000, up to 50 errors or
3e7 frames. Its cases were fixed before the sampler was written.
"""

import argparse
import csv
import math
import sys
from pathlib import Path
from statistics import median
from typing import Any

from yardstick import (
    CODES,
    MIN_SUM_L5,
    Spat,
    parse_without_yardstick,
    reference_data,
    with_matrix_path,
)

SAMPLED = ("--estimator", "importance")


def sample(programs: Spat, flags: list[str], seed: int) -> tuple[Any, float]:
    run = programs.spat("simulate", *with_matrix_path(flags), *SAMPLED, "--seed", seed)
    return run.json()["points"][-1], run.cpu_seconds


def line_of(point: Any, seconds: float, truth: float) -> str:
    if point["reliable"]:
        about = f"{point['bler_low']:.2e} to {point['bler_high']:.2e}"
        about += f", floor {point['floor_share']:.2f}"
    else:
        about = "a lower bound"
    return (
        f"{truth:.2e} {point['bler']:.2e} ({about}), ratio {point['bler'] / truth:.2f},"
        f" {point['frames']:.1e} frames, {seconds:.0f} CPU-s"
    )


def flags_of(row: dict[str, str]) -> list[str]:
    flags = ["--matrix", row["file"]] if row["file"] else ["--k", row["k"], "--n", row["n"]]
    for key in ("rule", "scale", "offset", "schedule", "iterations"):
        flags += [f"--{key}", row[key]] if row[key] else []
    return [*flags, f"--early-stop={row['early_stop']}", "--ebn0", row["ebn0_db"]]


def published(programs: Spat, seeds: list[int]) -> bool:
    passed = True
    with (reference_data() / "reference/deep_points.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        truth = float(row["block_errors"]) / float(row["frames"])
        print(" ".join(flags_of(row)))
        for seed in seeds:
            point, seconds = sample(programs, flags_of(row), seed)
            print(f"  {line_of(point, seconds, truth)}", flush=True)
            passed &= point["reliable"] and 1 / 1.6 <= point["bler"] / truth <= 1.6
            passed &= point["frames"] <= 1e6 or not row["file"].startswith("10GBPS")
    return passed


def agree(one: Any, other: Any) -> bool:
    """Whether both points are reliable, and their intervals overlap."""
    if not (one["reliable"] and other["reliable"]):
        return False
    return bool(one["bler_low"] <= other["bler_high"] and other["bler_low"] <= one["bler_high"])


def consistent(programs: Spat, seeds: list[int]) -> bool:
    """Each pair of commands asks for one BLER in two ways."""
    short = ["--k", "16", "--n", "100", "--rv", "2", "--snr"]
    saturating = "--rule offset-min-sum --schedule layered --precision i8 --early-stop"
    floor = [*saturating.split(), "--iterations", "20", "--ebn0", "4", "--matrix"]
    pairs = [
        ([*short, "4,4.5,5"], [*short, "5"]),
        ([*floor, "../files/unshuffled.qc"], [*floor, "../files/shuffled.alist"]),
    ]
    passed = True
    for first, second in pairs:
        print(f"{' '.join(second)}, beside {first[-1]}")
        for seed in seeds:
            other, _ = sample(programs, first, seed)
            point, seconds = sample(programs, second, seed)
            print(f"  {line_of(point, seconds, other['bler'])}", flush=True)
            passed &= agree(point, other)
    return passed


def counted(programs: Spat, seeds: list[int]) -> bool:
    with Path(__file__).with_name("deep_cases.csv").open() as file:
        rows = list(csv.DictReader(file))
    ratios = []
    overlaps = 0
    for row in rows:
        errors, frames = int(row["block_errors"]), int(row["frames"])
        flags = [*row["flags"].split(), "--early-stop", "--snr", row["snr_db"]]
        point, seconds = sample(programs, flags, seeds[0])
        print(f"{' '.join(flags)}\n  {line_of(point, seconds, errors / frames)}", flush=True)
        # The root of a Poisson count is about normal.
        low, high = ((math.sqrt(errors) + side * 0.98) ** 2 / frames for side in (-1, 1))
        if point["reliable"]:
            ratios.append(point["bler"] * frames / errors)
            overlaps += point["bler_low"] <= high and point["bler_high"] >= low
    mean = math.exp(sum(map(math.log, ratios)) / len(ratios))
    print(f"Of {len(rows)}, {len(ratios)} are reliable, and {overlaps} overlap the plain interval.")
    print(f"Ratios: {min(ratios):.2f} to {max(ratios):.2f}, with the geometric mean {mean:.2f}")
    is_close = min(ratios) >= 0.5 and max(ratios) <= 2
    return is_close and len(ratios) >= 0.9 * len(rows) and overlaps >= 0.85 * len(rows)


def seconds_a_frame(programs: Spat, flags: list[object], frames: int) -> tuple[float, float]:
    """Of a whole run, and of the frames that it has more than a run of a third."""
    runs = [
        programs.spat("simulate", *flags, "--max-frames", count) for count in (frames // 3, frames)
    ]
    short, long = ((run.cpu_seconds, run.json()["points"][0]["frames"]) for run in runs)
    return long[0] / long[1], (long[0] - short[0]) / (long[1] - short[1])


def cost(programs: Spat, seeds: list[int]) -> bool:
    print("CPU time of weighted frames over plain ones: of a whole run, and of its last two thirds")
    decoders = {"SPA F10": [], "min-sum L5": MIN_SUM_L5, "i8": [*MIN_SUM_L5, "--precision", "i8"]}
    passed = True
    for code, margin_db in zip(CODES, (2.0, 1.7, 1.0), strict=True):
        for name, decoder in decoders.items():
            flags: list[object] = [*code.flags(), *decoder, "--snr", code.snr_db + margin_db]
            frames = 2**29 // code.n * {"SPA F10": 1, "min-sum L5": 2, "i8": 4}[name]
            ratios = []
            for seed in seeds:
                sampled = [*flags, *SAMPLED, "--relative-error", 1e-4, "--seed", seed]
                plain = programs.spat("simulate", *flags, "--max-frames", frames // 2)
                each = plain.cpu_seconds / (frames // 2)
                ratios.append([own / each for own in seconds_a_frame(programs, sampled, frames)])
            whole, later = (median(column) for column in zip(*ratios, strict=True))
            print(f"{code!s:>12} {name:11} {whole:.2f} {later:.2f}", flush=True)
            passed &= later <= 1.5
    return passed


def main() -> None:
    parts = {part.__name__: part for part in (published, consistent, counted, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    programs, arguments = parse_without_yardstick(parser)
    passed = [parts[name](programs, arguments.seeds) for name in arguments.parts]
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
