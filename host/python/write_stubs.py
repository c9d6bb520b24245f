"""Writes the stubs of spat's commands, with a keyword for each flag. Usage: write_stubs.py FILE"""

import importlib
import sys
from pathlib import Path
from typing import Any

HEAD = """from os import PathLike
from typing import Any

from spat._keywords import Value
"""


def stub_of(name: str, command: dict[str, Any]) -> str:
    lines = ["path: str | PathLike[str]"] if command["takes_path"] else []
    lines += [f"{operand}: Value = ..." for operand in command["operands"]]
    lines.append("*")
    for option in command["options"]:
        if option["name"] not in command["operands"]:
            kind = "Value" if option["value"] else "bool | None"
            lines.append(f"{option['name'].replace('-', '_')}: {kind} = ...")
    parameters = "".join(f"    {line},\n" for line in lines)
    head = f"def {name.replace('-', '_')}(\n{parameters}) -> dict[str, Any]:"
    return f'\n{head}\n    """{command["summary"]}."""\n'


if __name__ == "__main__":
    commands = importlib.import_module("_core").commands()
    Path(sys.argv[1]).write_text(HEAD + "".join(map(stub_of, commands, commands.values())))
