"""Runs the commands of a transcript, and compares all that they print, save and store with it.

Usage: check.py PROGRAM TRANSCRIPT [--update]

A transcript's lines that start with "$ " are shell commands. After their output come the files
that they saved and the keys of each store. A changed key strands the counts that users have stored.
"""

import difflib
import hashlib
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

# The portable kernels give the same counts on every x86-64 processor. Without a PATH there is no
# gnuplot, whose pictures differ by version.
SPAT = 'spat() { PATH= "$PROGRAM" "$@" --simd portable --threads 1 --quiet; }; '
MASKS = [
    (r'"(version|hardware)": ?"[^"]*"', r'"\1": "..."'),
    (r"(back end|Simulated by) .*", r"\1 ..."),
    (r'"estimated_seconds": ?[0-9.e+-]+', '"estimated_seconds": ...'),
]
LONGEST_SHOWN = 1000


def stable(text):
    """Without what depends on the machine, and the digits that depend on its maths library."""
    for pattern, replacement in MASKS:
        text = re.sub(pattern, replacement, text)
    return re.sub(r"\d+\.\d{8,}(e[+-]?\d+)?", lambda number: f"{float(number[0]):.6g}", text)


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def store_keys(path):
    with closing(sqlite3.connect(path)) as store:
        series = [key for (key,) in store.execute("SELECT key FROM series ORDER BY key")]
        results = store.execute("SELECT key, label, result FROM results ORDER BY id").fetchall()
    lines = [f"{len(series)} series {digest(''.join(series))}\n"]
    # A family's result has one row or many; its report shows that none is lost.
    if path.parent.name != "family":
        lines += [f"{key} {label} {digest(stable(text))}\n" for key, label, text in results]
    return "".join(lines)


def saved(path, folder):
    name = path.relative_to(folder)
    if path.suffix == ".sqlite":
        return f"== {name}\n{store_keys(path)}"
    text = stable(path.read_text())
    if len(text) > LONGEST_SHOWN or path.parent.name == "report":
        return f"== {name} {digest(text)}\n"
    return f"== {name}\n{text}"


def transcript_of(program, commands, inputs):
    parts = []
    with tempfile.TemporaryDirectory() as folder:
        for command in commands:
            run = subprocess.run(
                SPAT + command[2:],
                shell=True,
                cwd=folder,
                env=os.environ | {"PROGRAM": program, "INPUTS": inputs, "LC_ALL": "C"},
                capture_output=True,
                text=True,
            )
            failure = f"status {run.returncode}: {run.stderr}" if run.returncode else ""
            parts += [command, stable(run.stdout), failure]
        paths = sorted(Path(folder).glob("*/**/[!.]*"))
        parts += [saved(path, folder) for path in paths if path.is_file()]
    return "".join(parts)


def main():
    program, path = (Path(word).resolve() for word in sys.argv[1:3])
    expected = path.read_text().splitlines(keepends=True)
    commands = [line for line in expected if line.startswith("$ ")]
    assert commands
    actual = transcript_of(program, commands, path.parent / "inputs")
    if "--update" in sys.argv:
        path.write_text(actual)
        return 0
    changes = list(difflib.unified_diff(expected, actual.splitlines(keepends=True), str(path)))
    sys.stdout.writelines(changes)
    return 1 if changes else 0


if __name__ == "__main__":
    sys.exit(main())
