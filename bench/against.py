#!/usr/bin/env python3
"""Prints each cell of the throughput table as a ratio to another build of spat, from one run."""

import argparse
from pathlib import Path
from statistics import median, quantiles

from ratio import DECODERS
from yardstick import CODES, Code, Spat, parse_without_yardstick


def frames_per_cpu_second(program: Spat, code: Code, flags: list[object], frames: int) -> float:
    """Of a whole process, on one core."""
    limits = ["--max-frames", frames, "--max-errors", 0, "--threads", 1]
    run = program.spat("simulate", *code.flags(), "--snr", code.snr_db, *flags, *limits)
    return frames / run.cpu_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other build's executable")
    parser.add_argument("--repeats", type=int, default=11)
    parser.add_argument("--seconds", type=float, default=0.3, help="of each process")
    parser.add_argument("--simd", default="auto", help="the instruction set")
    ours, arguments = parse_without_yardstick(parser)
    other = Spat(arguments.other.resolve())
    print("Thousand frames a CPU-second; medians of alternating runs")
    print(f"{'decoder':20} {'code':>12} {'this':>9} {'other':>9} {'ratio':>6}  quartiles")
    for name, words, _ in DECODERS:
        for code in CODES:
            flags = [*words.split(), "--simd", arguments.simd]
            speed = frames_per_cpu_second(other, code, flags, 10**7 // code.n)
            frames = int(arguments.seconds * speed)
            pairs = [
                [frames_per_cpu_second(program, code, flags, frames) for program in (ours, other)]
                for _ in range(arguments.repeats)
            ]
            this, that = (median(speeds) / 1e3 for speeds in zip(*pairs, strict=True))
            low, ratio, high = quantiles(a / b for a, b in pairs)
            print(
                f"{name:20} {code!s:>12} {this:9.1f} {that:9.1f}",
                f"{ratio:6.2f}  {low:.2f} {high:.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
