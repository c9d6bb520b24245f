"""Runs a kernel's block on the interpreter, for gpu_model.py. spat_gpu_probe plays the host."""

import dataclasses
import functools
import json
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import toolchain
from sass import floating, listing
from sass.block import Block
from sass.memory import Memory
from sass.opcodes import instruction
from sass.registers import splat
from sass.warp import Group, canonical
from yardstick import ROOT

BUILD = ROOT / "build/gpu-model"
MEMORY_BASE = 0x10000000
LITERALS_OFFSET = 0x8000
# As in cmake/cuda.cmake.
GENERAL_HEADERS = ("chain", "fixed_point", "floating_point", "min_sum", "sum_product")
NVCC_FLAGS = "-std=c++20 -O3 -DNDEBUG --use_fast_math --fmad=false --expt-relaxed-constexpr"


@dataclasses.dataclass(frozen=True)
class Kernel:
    code: list[Any]
    registers: int
    local_bytes: int
    literals: bytes


@dataclasses.dataclass(frozen=True)
class Run:
    launch: dict[str, Any]
    kernel: Kernel
    traces: list[Any]
    counts: dict[str, dict[str, int]]


def count_ones(warp: Any, op: Any) -> None:
    bits = np.unpackbits(np.ascontiguousarray(warp.word(op.operands[1])).view(np.uint8))
    warp.write(op.operands[0], bits.reshape(32, 32).sum(axis=1))


def single_extreme(warp: Any, op: Any) -> None:
    """Adds .XORSIGN to the interpreter's own."""
    one, other = (warp.single(operand.replace("|", "")) for operand in op.operands[1:3])
    floating.single_extreme(warp, op)
    if op.has("XORSIGN"):
        magnitude = np.abs(warp.single(op.operands[0]))
        warp.write(
            op.operands[0], np.where(np.signbit(one) ^ np.signbit(other), -magnitude, magnitude)
        )


def unpack_predicates(warp: Any, op: Any) -> None:
    """Adds the choice of a byte to the interpreter's own."""
    register, _, byte = op.operands[1].partition(".B")
    bits = warp.word(register) >> 8 * int(byte or 0)
    for bit in range(7):
        if int(op.operands[2], 0) >> bit & 1:
            warp.write_predicate(f"P{bit}", bits >> bit & 1 != 0)


def pack_uniform_predicates(warp: Any, op: Any) -> None:
    bits = sum(warp.predicate(f"UP{bit}").astype(np.uint32) << bit for bit in range(7))
    others, mask = (warp.word(operand) for operand in op.operands[2:])
    warp.write(op.operands[0], others & ~mask | bits & mask)


def reduce_lanes(warp: Any, op: Any) -> None:
    values = warp.word(op.operands[1])[warp.mask]
    total = np.bitwise_or.reduce(values) if op.has("OR") else values.sum()
    warp.write(op.operands[0], splat(total))


def find_leading_one(warp: Any, op: Any) -> None:
    places = [int(word).bit_length() - 1 for word in warp.word(op.operands[-1])]
    warp.write(op.operands[0], np.array(places))


instruction("R2P")(unpack_predicates)
instruction("UP2UR")(pack_uniform_predicates)
instruction("REDUX", "SUM OR S32")(reduce_lanes)
instruction("FLO UFLO", "U32")(find_leading_one)
instruction("POPC UPOPC")(count_ones)
instruction("FMNMX", "FTZ XORSIGN")(single_extreme)


@functools.cache
def kernel_in(cubin: Path) -> Kernel:
    text = toolchain.disassemble(cubin)
    # The interpreter has one bank of constants, so the compiler's own move into that.
    moved = text.replace("c[0x2][", f"c[0x0][{LITERALS_OFFSET:#x}+")
    ((name, code),) = listing.parse(moved).items()
    dump = toolchain.run("readelf", f"--hex-dump=.nv.constant2.{name}", cubin)
    literals = bytes.fromhex("".join(re.findall(r"^  0x\w+ (.{35})", dump, re.MULTILINE)))
    ((registers, stack),) = re.findall(r"REG:(\d+) STACK:(\d+)", text)
    return Kernel(code, int(registers), int(stack), literals)


def general_cubin(name: str, architecture: int) -> Path:
    """Compiles one general kernel, where its file would ask for all."""
    includes = "".join(f'#include "kernels/cuda/{header}.cuh"\n' for header in GENERAL_HEADERS)
    source = f"{includes}namespace spat::cuda {{\nconst void* wanted = (const void*){name};\n}}\n"

    def compile_to(cubin: Path) -> None:
        cubin.with_suffix(".cu").write_text(source)
        flags = [
            *NVCC_FLAGS.split(),
            f"-arch=sm_{architecture}",
            f"-I{ROOT}",
            f"-I{ROOT}/include",
            "-cubin",
        ]
        toolchain.run("nvcc", *flags, cubin.with_suffix(".cu"), "-o", cubin)

    inputs = [path.read_bytes() for path in sorted((ROOT / "kernels").glob("c[ou]*/*.*"))]
    stem = re.sub(r"\W+", "_", f"{name} {architecture}")
    return Path(toolchain.cached(BUILD / f"{stem}.cubin", inputs, compile_to))


def interpret(kernel: Kernel, architecture: int, launch: dict[str, Any], file: Path) -> list[Any]:
    memory = Memory(MEMORY_BASE, np.fromfile(file, np.uint8))
    idle = -launch["threads"] % 32
    shape = launch["threads"] + idle, launch["shared_bytes"]
    block = Block(kernel.code, architecture, memory, launch["parameters"], *shape)
    literals = np.frombuffer(kernel.literals, np.uint32)
    block.constants[LITERALS_OFFSET // 4 :][: len(literals)] = literals
    last = block.warps[-1]
    last.alive = canonical(np.arange(32) < 32 - idle)
    last.ready = [Group(0, last.alive)]
    traces = list(block.run())
    memory.data.tofile(file)
    return traces


def run_block(request: dict[str, Any], card: Any) -> Run:
    request = request | {"card": dataclasses.asdict(card), "base": MEMORY_BASE}
    with (
        tempfile.TemporaryDirectory(dir=BUILD) as folder,
        subprocess.Popen(
            [str(ROOT / "build/spat_gpu_probe"), json.dumps(request), folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as probe,
    ):

        def next_message(reply: int | None = None) -> Any:
            assert probe.stdout is not None
            if reply is not None:
                print(reply, file=probe.stdin, flush=True)
            if not (line := probe.stdout.readline()):
                raise toolchain.ToolError(f"the probe ended with status {probe.wait()}")
            return json.loads(line)

        kernels = {}
        message = next_message()
        while name := message.get("registers_of"):
            kernels[name] = kernel_in(Path(message.get("cubin") or general_cubin(name, card.arch)))
            message = next_message(kernels[name].registers)
        kernel = kernels[message["launch"]]
        traces = interpret(kernel, card.arch, message, Path(folder) / "memory")
        return Run(message, kernel, traces, next_message(0))
