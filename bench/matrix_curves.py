#!/usr/bin/env python3
"""Holds spat to AFF3CT's reference curves for other codes, and fails on a point past 5 sigma."""

import argparse
import csv
import math
import sys

from yardstick import Spat, parse_without_yardstick, reference_data


def sigmas_apart(programs: Spat, row: dict[str, str], errors: int) -> float:
    flags = [f"--{name}={row[name]}" for name in ("rule", "schedule", "iterations")]
    flags += [f"--scale={row['scale']}"] if row["scale"] else []
    flags += [f"--early-stop={row['early_stop']}", f"--ebn0={row['ebn0_db']}"]
    matrix = reference_data() / "matrices" / row["file"]
    result = programs.spat("simulate", "--matrix", matrix, *flags, "--max-errors", errors).json()
    (ours,) = result["points"]
    theirs = int(row["block_errors"]) / int(row["frames"])
    pooled = (ours["block_errors"] + int(row["block_errors"])) / (
        ours["frames"] + int(row["frames"])
    )
    variance = pooled * (1 - pooled) * (1 / ours["frames"] + 1 / int(row["frames"]))
    sigmas = float((ours["bler"] - theirs) / math.sqrt(variance))
    print(f"{ours['bler']:9.2e} {theirs:9.2e} {sigmas:+6.1f} ", row["file"], *flags, flush=True)
    return sigmas


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=float, default=1e5, help="skip points that took more")
    parser.add_argument("--errors", type=int, default=400, help="of spat, at each point")
    programs, arguments = parse_without_yardstick(parser)
    with (reference_data() / "reference" / "matrix_curves.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if int(row["frames"]) < arguments.frames]
    print(f"{'spat':>9} {'AFF3CT':>9} {'sigmas':>6}")
    found = [sigmas_apart(programs, row, arguments.errors) for row in rows]
    mean = sum(found) / len(found)
    spread = math.sqrt(sum(sigmas**2 for sigmas in found) / len(found))
    worst = max(found, key=abs)
    print(
        f"{len(found)} points: mean {mean:+.2f}, root mean square {spread:.2f}, worst {worst:+.1f}"
    )
    sys.exit(1 if abs(worst) > 5 else 0)


if __name__ == "__main__":
    main()
