#!/usr/bin/env python3
"""Prints spat's whole-chain speed as a ratio to the yardstick's, its scaling, and its memory."""

import argparse
from statistics import median, quantiles
from typing import Any

from yardstick import CODES, Code, Programs, Run, parse_arguments

MIN_SUM = "--rule min-sum --schedule layered --iterations 5"
LONGEST = Code(8448, 25344, 0)
# In seconds. On a shared machine the speed drifts, and brief runs in turn meet the same drift.
BRIEF = 0.1

# Each decoder's name, spat's flags, and the words of the yardstick, which has only f32 and no early
# stop.
DECODERS = (
    ("SPA F10", "--rule spa", "spa f 10"),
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


def time_briefly(programs: Programs, code: Code, flags: str, simd: str) -> Any:
    """On one core. Like the yardstick, `bench` leaves out the program's start."""
    words = [*flags.split(), "--snr", code.snr_db, "--threads", 1, "--simd", simd]
    (result,) = programs.spat("bench", *code.flags(), *words, "--seconds", BRIEF).json()["results"]
    return result


def print_ratios(programs: Programs, repeats: int, simd: str) -> None:
    print("Thousand frames a second on one core; medians of alternating runs")
    print(f"{'decoder':20} {'code':>12} {'spat':>9} {'yardstick':>9} {'ratio':>6}  quartiles")
    for name, flags, words in DECODERS:
        for code in CODES:
            ours, theirs = [], [1e8 / code.n]
            for _ in range(repeats):
                ours.append(time_briefly(programs, code, flags, simd)["frames_per_second"])
                theirs.append(programs.yardstick_rate(code, words, int(BRIEF * theirs[-1])))
            del theirs[0]
            low, ratio, high = quantiles(a / b for a, b in zip(ours, theirs, strict=True))
            print(
                f"{name:20} {code!s:>12} {median(ours) / 1e3:9.1f} {median(theirs) / 1e3:9.1f}",
                f"{ratio:6.2f}  {low:.2f} {high:.2f}",
            )


def print_whole_processes(programs: Programs, repeats: int, simd: str) -> None:
    name, flags, words = DECODERS[-1]
    print(f"\n{name} over the yardstick, by the CPU time of whole processes of the same frames")
    for code in CODES:
        frames = 4 * frames_for(code)
        ratios = []
        for _ in range(repeats):
            ours = simulate(programs, code, frames, *flags.split(), "--threads", 1, "--simd", simd)
            theirs = programs.run_yardstick(code, *words.split(), "bler", code.snr_db, frames)
            ratios.append(theirs.cpu_seconds / ours.cpu_seconds)
        low, ratio, high = quantiles(ratios)
        print(f"{code!s:>12} {ratio:6.2f}  {low:.2f} {high:.2f}")


def print_edge_times(programs: Programs, repeats: int, simd: str) -> None:
    print(f"\nTime for an edge update on {LONGEST} over that on {CODES[1]}, on one core")
    for name, flags, _ in DECODERS:
        ratios = []
        for _repeat in range(repeats):
            medium, long = (
                time_briefly(programs, code, flags, simd)["edge_updates_per_second"]
                for code in (CODES[1], LONGEST)
            )
            ratios.append(medium / long)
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
    parser.add_argument("--repeats", type=int, default=21)
    parser.add_argument("--simd", default="auto", help="spat's instruction set")
    programs, arguments = parse_arguments(parser)
    print(simulate(programs, CODES[0], 1, "--simd", arguments.simd).json()["hardware"])
    print_ratios(programs, arguments.repeats, arguments.simd)
    print_whole_processes(programs, arguments.repeats // 2 + 1, arguments.simd)
    print_edge_times(programs, arguments.repeats // 2 + 1, arguments.simd)
    print_scaling(programs, arguments.repeats // 4 + 1, arguments.simd)
    print_memory(programs, arguments.simd)


if __name__ == "__main__":
    main()
