#!/usr/bin/env python3
"""Prints spat's whole-chain speed as a ratio to the yardstick's, its scaling, and its memory."""

import argparse
from statistics import median

from yardstick import CODES, Code, Programs, Run, parse_arguments

MIN_SUM = "--rule min-sum --schedule layered --iterations 5"
LONGEST = Code(8448, 25344, 0)

# Each decoder's name, spat's flags, and the words of the yardstick, which has only f32 and no early
# stop.
DECODERS = (
    ("SPA F10", "", "spa f 10"),
    ("SPA F10, early stop", "--early-stop", "spa f 10"),
    ("min-sum L5", MIN_SUM, "minsum l 5"),
    ("min-sum L5, i16", f"{MIN_SUM} --precision i16", "minsum l 5"),
    ("min-sum L5, i8", f"{MIN_SUM} --precision i8", "minsum l 5"),
)


def frames_for(code: Code) -> int:
    """About a second's worth."""
    return 2**27 // code.n // (2 if code.n > 1000 else 1)


def simulate(programs: Programs, code: Code, frames: int, *flags: object) -> Run:
    limits = ["--max-frames", frames, "--max-errors", 0]
    return programs.spat("simulate", *code.flags(), "--snr", code.snr_db, *limits, *flags)


def print_ratios(programs: Programs, repeats: int, simd: str) -> None:
    print("Thousand frames per CPU-second on one core; medians of alternating runs")
    print(f"{'decoder':20} {'code':>12} {'spat':>9} {'yardstick':>9} {'ratio':>6}")
    for name, flags, words in DECODERS:
        for code in CODES:
            frames = frames_for(code)
            ours, theirs = [], []
            for _ in range(repeats):
                run = simulate(
                    programs, code, frames, *flags.split(), "--threads", 1, "--simd", simd
                )
                ours.append(frames / run.cpu_seconds / 1e3)
                theirs.append(programs.yardstick_rate(code, words, frames) / 1e3)
            ratio = median(one / other for one, other in zip(ours, theirs, strict=True))
            print(f"{name:20} {code!s:>12} {median(ours):9.1f} {median(theirs):9.1f} {ratio:6.2f}")


def print_edge_times(programs: Programs, repeats: int, simd: str) -> None:
    print(f"\nTime for an edge update on {LONGEST} over that on {CODES[1]}, on one core")

    def rate(code: Code, flags: str) -> float:
        words = [*flags.split(), "--snr", code.snr_db, "--threads", 1, "--simd", simd]
        (result,) = programs.spat("bench", *code.flags(), *words).json()["results"]
        return float(result["edge_updates_per_second"])

    for name, flags, _ in DECODERS:
        given = flags or "--rule spa"
        ratios = [rate(CODES[1], given) / rate(LONGEST, given) for _ in range(repeats)]
        print(f"{name:20} {median(ratios):6.2f}")


def print_scaling(programs: Programs, repeats: int, simd: str) -> None:
    print("\nTwo threads over one, SPA F10, by the wall clock")
    for code in CODES:
        ratios = []
        for _ in range(repeats):
            one, two = (
                simulate(programs, code, 2 * frames_for(code), "--threads", threads, "--simd", simd)
                for threads in (1, 2)
            )
            ratios.append(one.seconds / two.seconds)
        print(f"{code!s:>12} {median(ratios):6.2f}")


def print_memory(programs: Programs, simd: str) -> None:
    code = LONGEST
    print(f"\nPeak memory for {code}, SPA F10, two threads")
    for frames in (2_000, 20_000):
        run = simulate(programs, code, frames, "--threads", 2, "--simd", simd)
        print(f"{frames:8} frames {run.peak_megabytes:6.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--simd", default="auto", help="spat's instruction set")
    programs, arguments = parse_arguments(parser)
    print(simulate(programs, CODES[0], 1, "--simd", arguments.simd).json()["hardware"])
    print_ratios(programs, arguments.repeats, arguments.simd)
    print_edge_times(programs, arguments.repeats, arguments.simd)
    print_scaling(programs, arguments.repeats, arguments.simd)
    print_memory(programs, arguments.simd)


if __name__ == "__main__":
    main()
