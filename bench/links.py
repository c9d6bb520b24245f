#!/usr/bin/env python3
"""Prints what other links and matrices cost, each as a ratio to a 5G code with BPSK."""

import argparse
import random
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from yardstick import MIN_SUM_L5, Spat, parse_without_yardstick, reference_data

# The paper's codes, with n rounded to whole symbols of every modulation.
SIZES = ((64, 120), (384, 504), (2048, 4080))
LINKS = ("qpsk", "16qam", "64qam", "256qam", "bpsk --channel rayleigh", "64qam --channel rayleigh")


def bench(programs: Spat, flags: list[Any], simd: str) -> Any:
    words = [*flags, "--threads", 1, "--simd", simd, "--seconds", 0.1]
    (result,) = programs.spat("bench", *words).json()["results"]
    return result


def print_links(programs: Spat, repeats: int, simd: str) -> None:
    print("Time for a frame over that with BPSK and AWGN, for SPA F10; medians of alternating runs")
    print(f"{'':26}", *(f"{f'({k},{n})':>12}" for k, n in SIZES))
    for link in LINKS:
        ratios = []
        for k, n in SIZES:
            plain = ["--k", k, "--n", n, "--rule", "spa"]
            ratios.append(
                median(
                    bench(programs, plain, simd)["frames_per_second"]
                    / bench(programs, [*plain, "--modulation", *link.split()], simd)[
                        "frames_per_second"
                    ]
                    for _ in range(repeats)
                )
            )
        print(f"{link:26}", *(f"{ratio:12.2f}" for ratio in ratios))


def print_long_code(programs: Spat, repeats: int, simd: str) -> None:
    print("\nCPU time of a whole process over that with BPSK: (8448,12680), min-sum L5 in i8")
    code = ["--k", 8448, "--n", 12680, *MIN_SUM_L5, "--precision", "i8"]
    limits = ["--max-frames", 12800, "--max-errors", 0, "--threads", 1, "--simd", simd]

    def seconds(*link: object) -> float:
        return programs.spat("simulate", *code, *limits, *link).cpu_seconds

    for demapper in ("max-log", "exact"):
        qam = ["--modulation", "256qam", "--demapper", demapper, "--snr", 20]
        ratio = median(seconds(*qam) / seconds("--snr", 5) for _ in range(2 * repeats + 1))
        print(f"256qam, {demapper:18} {ratio:12.2f}")


def print_matrices(programs: Spat, paths: list[Path], repeats: int, simd: str) -> None:
    print("\nTime for an edge update over that of (384,512)")
    print(f"{'':34} {'SPA F10':>8} {'min-sum L5':>11}")
    for path in paths:
        ratios = [
            median(
                bench(programs, ["--k", 384, "--n", 512, *decoder], simd)["edge_updates_per_second"]
                / bench(programs, ["--matrix", path, *decoder], simd)["edge_updates_per_second"]
                for _ in range(repeats)
            )
            for decoder in (["--rule", "spa"], MIN_SUM_L5)
        ]
        print(f"{path.name:34} {ratios[0]:8.2f} {ratios[1]:11.2f}")


def write_staircase(path: Path) -> None:
    """With the size and the degrees of DVB-S2's rate 1/2, and random edges."""
    rows = 32400
    rng = random.Random(1)
    columns = [rng.sample(range(1, rows + 1), 8 if bit < 12960 else 3) for bit in range(rows)]
    columns += [[row, row + 1][: rows + 1 - row] for row in range(1, rows + 1)]
    checks: list[list[int]] = [[] for _ in range(rows)]
    for number, column in enumerate(columns, 1):
        for row in column:
            checks[row - 1].append(number)
    degrees = [[len(entries) for entries in side] for side in (columns, checks)]
    lines = [[len(columns), rows], [max(side) for side in degrees], *degrees, *columns, *checks]
    path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--simd", default="auto")
    programs, arguments = parse_without_yardstick(parser)
    print_links(programs, arguments.repeats, arguments.simd)
    print_long_code(programs, arguments.repeats, arguments.simd)
    with tempfile.TemporaryDirectory() as folder:
        long = Path(folder) / "staircase-64800.alist"
        write_staircase(long)
        files = sorted(reference_data().glob("matrices/[!D]*.alist"))
        print_matrices(programs, [*files, long], arguments.repeats, arguments.simd)
        run = programs.spat("simulate", "--matrix", long, "--snr", 3, "--max-frames", 128)
        print(f"\n128 frames of {long.name}: {run.seconds:.1f} s, {run.peak_megabytes:.0f} MB")


if __name__ == "__main__":
    main()
