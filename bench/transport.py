#!/usr/bin/env python3
"""Prints what a transport block costs beside its code blocks, and the memory of the largest."""

import argparse
from statistics import median

from yardstick import Spat, parse_without_yardstick

DECODER = ["--rule", "offset-min-sum", "--schedule", "layered", "--precision", "i8"]
# Each with the SNR near its waterfall, and as many frames as take about a second.
BLOCKS = (
    ("--tbs 9992 --n 20004 --modulation 16qam", 6.5, 12800),
    ("--prbs 52 --mcs 20 --layers 2", 12.0, 3200),
    ("--prbs 273 --mcs 27 --mcs-table 2 --layers 4", 25.4, 192),
)
LARGEST = "--prbs 275 --mcs 26 --mcs-table 4 --layers 4 --snr 30 --retransmit 2,3,1"


def cost_ratio(programs: Spat, block: str, snr_db: float, frames: int, repeats: int) -> float:
    """Of whole processes, in CPU time."""
    code = programs.spat("code", *block.split()).json()
    alone = ["--k", code["code_block_k"], "--n", code["code_block_n"][-1]]
    alone += ["--base-graph", code["base_graph"], "--modulation", code["modulation"]]

    def seconds(flags: list[object], count: int) -> float:
        limits = ["--snr", snr_db, "--max-frames", count, "--max-errors", 0, "--threads", 1]
        return programs.spat("simulate", *flags, *DECODER, *limits).cpu_seconds

    return median(
        seconds([*block.split()], frames) / seconds(alone, frames * code["code_blocks"])
        for _ in range(repeats)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    programs, arguments = parse_without_yardstick(parser)
    print("CPU time of a transport block over that of its code blocks alone")
    for block, snr_db, frames in BLOCKS:
        print(f"{block:48} {cost_ratio(programs, block, snr_db, frames, arguments.repeats):.2f}")
    run = programs.spat("simulate", *LARGEST.split(), "--max-frames", 64)
    print(f"\n64 of the largest block, with SPA and HARQ: {run.peak_megabytes:.0f} MB")


if __name__ == "__main__":
    main()
