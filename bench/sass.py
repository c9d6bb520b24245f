"""Finds the loops of a disassembled CUDA kernel, and counts their instructions."""

import heapq
import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Loop:
    """One trip around a loop, with its branches and bookkeeping."""

    instructions: int
    loads: int
    stores: int


@dataclass(frozen=True)
class Instruction:
    opcode: str
    conditional: bool
    target: int | None


def parse(text: str) -> list[Instruction]:
    """Reads one function of `cuobjdump -sass`. Every instruction takes 16 bytes."""
    instructions = []
    for guard, opcode, operands in re.findall(
        r"/\*[0-9a-f]{4,}\*/\s+(@!?U?P\w+\s+)?([A-Z][\w.]*)([^;]*);", text
    ):
        address = re.search(r"0x[0-9a-f]+", operands) if opcode.startswith("BRA") else None
        conditional = bool(guard) or (address is not None and "," in operands)
        instructions.append(
            Instruction(opcode, conditional, int(address[0], 16) // 16 if address else None)
        )
    return instructions


def successors(code: list[Instruction], index: int) -> list[int]:
    instruction = code[index]
    jumps = instruction.target is not None or instruction.opcode == "EXIT"
    after = [index + 1] if index + 1 < len(code) and (instruction.conditional or not jumps) else []
    return after + ([instruction.target] if instruction.target is not None else [])


def shortest_cycle(code: list[Instruction], start: int) -> list[int]:
    """The instructions on the shortest way from one back to itself; empty if there is none."""
    before: dict[int, int] = {}
    frontier = [(1, after, start) for after in successors(code, start)]
    while frontier and start not in before:
        length, index, previous = heapq.heappop(frontier)
        if index not in before:
            before[index] = previous
            for after in successors(code, index):
                heapq.heappush(frontier, (length + 1, after, index))
    path = [start] if start in before else []
    while path and before[path[-1]] != start:
        path.append(before[path[-1]])
    return path


def loops(code: list[Instruction], memory: str) -> set[Loop]:
    """The loops that touch the decoder's state: 32-bit accesses to "S"hared or "G"lobal memory."""
    suffix = "" if memory == "S" else ".E"
    load, store = f"LD{memory}{suffix}", f"ST{memory}{suffix}"
    found = set()
    seen: set[int] = set()
    for start, instruction in enumerate(code):
        if instruction.opcode in (load, store) and start not in seen:
            cycle = shortest_cycle(code, start)
            opcodes = [code[index].opcode for index in cycle]
            found.add(Loop(len(cycle), opcodes.count(load), opcodes.count(store)))
            # The rest of its straight run lies on the same cycle.
            index = start
            while successors(code, index) == [index + 1]:
                index += 1
                seen.add(index)
    return found
