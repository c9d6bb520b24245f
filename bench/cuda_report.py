#!/usr/bin/env python3
"""Prints what the compiler made of the CUDA kernels, for sm_89 and sm_90. It needs no GPU.

It needs cuobjdump and nvdisasm, which come with the full CUDA toolkit, and exits with 1 if a
kernel spills or keeps an array in local memory.
"""

import itertools
import json
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import sass

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build-sass"
ARCHITECTURES = (89, 90)

# In the order of KernelChoice, each with its mark in a kernel's mangled name.
RULES = {
    "SPA f32": "10SumProduct",
    "log SPA f32": "LogSumProduct",
    "min-sum f32": "FloatingPoint.*OneFloat",
    "min-sum f16": "FloatingPoint.*TwoHalves",
    "fixed in f32": "FixedPoint.*OneFloat",
    "fixed in f16": "FixedPoint.*TwoHalves",
}
SCHEDULES = {"flooding": "Lb0E", "layered": "Lb1E"}
PATHS = {
    "shared/10": "SharedStateELi10E",
    "shared/19": "SharedStateELi19E",
    "global": "Global",
    "scattered": "Scattered",
}


@dataclass(frozen=True)
class Kernel:
    name: str
    registers: int
    local_bytes: int
    """The stack, which holds spills and local arrays."""
    frames: int
    row_cost: dict[int, int]
    """Instructions for one row, by its degree without the leaf."""
    sum_cost: float
    """Instructions for each message in the inner loop of flooding's second half."""

    def per_edge(self, degrees: list[int], edges: float) -> float:
        total = sum(self.row_cost[degree] + degree * self.sum_cost for degree in degrees)
        return total / edges / self.frames


def output(*command: object, given: str = "") -> str:
    words = [str(word) for word in command]
    result = subprocess.run(words, input=given, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def analyse(rule: str, schedule: str, path: str, usage: str, listing: str) -> Kernel:
    # In the log domain, one kernel loops over checks of any degree.
    unrolled = not rule.startswith("log") and path != "scattered"
    state = PATHS[path if unrolled else path.replace("19", "10")]
    marks = ".*".join((RULES[rule], SCHEDULES[schedule], state))
    (resources,) = re.findall(
        rf"Function \S*{marks}\S*\s+REG:(\d+) STACK:(\d+) .*LOCAL:(\d+)", usage
    )
    registers, stack, local = map(int, resources)
    (text,) = (part for part in listing.split("Function : ") if re.match(rf"\S*{marks}", part))
    loops = sass.loops(sass.parse(text), "S" if "shared" in path else "G")

    # A row reads its leaf, and each edge's posterior and message. A layered one writes both.
    writes = 2 if schedule == "layered" else 1
    row_cost = {
        degree: min(
            loop.instructions
            for loop in loops
            if (loop.loads, loop.stores) == (2 * degree + 1, writes * degree)
        )
        for degree in range(2, 11 if path == "shared/10" else 20)
        if unrolled
    }
    sums = [loop.instructions / 4 for loop in loops if (loop.loads, loop.stores) == (4, 0)]
    return Kernel(
        name=f"{rule}, {schedule}, {path}",
        registers=registers,
        local_bytes=stack + local,
        frames=2 if "f16" in rule else 1,
        row_cost=row_cost,
        sum_cost=min(sums, default=0) if schedule == "flooding" else 0,
    )


def kernels_for(architecture: int) -> list[Kernel]:
    (compiled,) = BUILD.glob("kernels/**/chain.cu.o")
    usage, listing = (
        output("cuobjdump", "-arch", f"sm_{architecture}", flag, compiled)
        for flag in ("-res-usage", "-sass")
    )
    choices = itertools.product(RULES, SCHEDULES, PATHS)
    return [analyse(rule, schedule, path, usage, listing) for rule, schedule, path in choices]


def print_kernels(kernels: list[Kernel]) -> None:
    print(f"{'':34} {'':>9} {'spilled,':>8}  instructions an edge and frame at degree")
    print(f"{'kernel':34} {'registers':>9} {'local B':>8} {4:6} {6:6} {10:6} {19:6}")
    for kernel in kernels:
        costs = (f"{kernel.per_edge([d], d):6.1f}" for d in (4, 6, 10, 19) if d in kernel.row_cost)
        print(f"{kernel.name:34} {kernel.registers:9} {kernel.local_bytes:8}", *costs)


def print_cases(architecture: int, kernels: list[Kernel]) -> None:
    registers = " ".join(str(kernel.registers) for kernel in kernels)
    print(f"\n{'code':>12} {'kernel':32} frames threads shared KiB blocks occupancy an edge")
    for case in json.loads(output(BUILD / "spat_cuda_shapes", architecture, given=registers)):
        kernel = kernels[case["kernel"]]
        code = f"({case['k']},{case['n']})"
        print(
            f"{code:>12} {kernel.name:32} {case['frames']:6} {case['threads']:7}",
            f"{case['shared_bytes'] / 1024:10.1f} {case['blocks']:6} {case['occupancy']:9.0%}",
            f"{kernel.per_edge(case['row_degrees'], case['edges_per_thread']):7.1f}",
        )


def main() -> None:
    for tool in ("cuobjdump", "nvdisasm"):
        if shutil.which(tool) is None:
            sys.exit(f"{tool} is missing; install the CUDA toolkit's cuda-{tool} package")
    print(f"Building in {BUILD.name} ...", file=sys.stderr)
    wanted = ";".join(map(str, ARCHITECTURES))
    flags = (f"-DSPAT_CUDA_ARCHITECTURES={wanted}", "-DSPAT_BENCHMARKS=ON")
    output("cmake", "-S", ROOT, "-B", BUILD, "--preset", "release", *flags)
    output("cmake", "--build", BUILD, "--target", "spat_cuda_shapes")

    spills = False
    for architecture in ARCHITECTURES:
        kernels = kernels_for(architecture)
        spills = spills or any(kernel.local_bytes > 0 for kernel in kernels)
        print(f"\nsm_{architecture}")
        print_kernels(kernels)
        print_cases(architecture, kernels)
    sys.exit(int(spills))


if __name__ == "__main__":
    main()
