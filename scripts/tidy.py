"""Runs clang-tidy on the files given, which the build folder must know.

Usage: python3 scripts/tidy.py BUILD FILE...

Most of a file's time goes into the headers that it shares with its neighbours, so the files of a
folder are first read as one. They are pasted together, since some checks skip what is included.
Where that finds anything, each file is read alone, and that verdict counts.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ALIAS = re.compile(r"using [\w:]*::(\w+);|namespace (\w+) =")
# readability-duplicate-include starts afresh at any macro.
SEPARATOR = "\n#undef SPAT_NEXT_FILE\n"


@dataclass(frozen=True)
class Recipe:
    """What files must share to be read as one."""

    place: Path  # of the object file, which tells both target and folder
    flags: tuple[str, ...]


def must_be_read_alone(text: str) -> bool:
    """If it includes itself, or may have an unused alias, which a later file's use would hide."""
    if "HWY_TARGET_INCLUDE" in text:
        return True
    rest = ALIAS.sub("", text)
    names = ("".join(match) for match in ALIAS.findall(text))
    return not all(re.search(rf"(?<!::)\b{name}\b", rest) for name in names)


def group_files(build: Path, files: list[Path]) -> dict[Recipe, list[Path]]:
    database = json.loads((build / "compile_commands.json").read_text())
    commands = {Path(entry["file"]).resolve(): shlex.split(entry["command"]) for entry in database}
    groups = defaultdict(list)
    for file in files:
        if file not in commands:
            sys.exit(f"{file} is in no target of {build}; add it to a CMakeLists.txt")
        command = commands[file]
        end_of_flags = command.index("-o")
        output = Path(command[end_of_flags + 1])
        place = output if must_be_read_alone(file.read_text()) else output.parent
        groups[Recipe(place, tuple(command[1:end_of_flags]))].append(file)
    return groups


def complaints(*arguments: str | Path) -> str:
    run = subprocess.run(
        ["clang-tidy-22", "--quiet", *arguments], capture_output=True, text=True, check=False
    )
    return f"{run.stdout}{run.stderr}clang-tidy failed.\n" if run.returncode != 0 else ""


def check_group(build: Path, number: int, recipe: Recipe, files: list[Path]) -> str:
    if len(files) > 1:
        united = build / f"united-{number}.cpp"
        united.write_text(SEPARATOR.join(file.read_text() for file in files))
        if not complaints("--config-file=.clang-tidy", united, "--", *recipe.flags):
            return ""
        print(f"Reading the files of {files[0].parent} one by one.", file=sys.stderr)
    return "".join(complaints("-p", build, file) for file in files)


def main() -> int:
    build, *files = (Path(argument).resolve() for argument in sys.argv[1:])
    groups = sorted(group_files(build, files).items(), key=lambda group: -len(group[1]))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        checks = [
            pool.submit(check_group, build, number, *group) for number, group in enumerate(groups)
        ]
    found = "".join(check.result() for check in checks)
    print(found, end="")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
