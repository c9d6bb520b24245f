"""The program's commands as functions. Their keywords and help come from its own table."""

import inspect
import os
import sys
from collections.abc import Callable
from typing import Any

from spat import _core
from spat._keywords import flags_of

COMMANDS = _core.commands()

ENDING = """
Returns the fields of the command's JSON. Raises ValueError for bad input, RuntimeError for a target
that cannot be reached, and KeyboardInterrupt on Ctrl-C; with `out`, the same call then resumes.
"""


def shows_live_lines() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def function_for(name: str) -> Callable[..., dict[str, Any]]:
    command = COMMANDS[name]
    operands = ["path"] if command["takes_path"] else command["operands"]
    helps = {option["name"].replace("-", "_"): option for option in command["options"]}
    leading = inspect.Signature(
        [
            inspect.Parameter(operand, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)
            for operand in operands
        ]
    )

    def call(*arguments: Any, **keywords: Any) -> dict[str, Any]:
        named = {operand: keywords.pop(operand) for operand in operands if operand in keywords}
        keywords.update(leading.bind(*arguments, **named).arguments)
        path = os.fsdecode(keywords.pop("path", None)) if command["takes_path"] else ""
        return _core.run(name, path, flags_of(keywords), shows_live_lines())

    rest = [
        inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=None)
        for keyword in helps
        if keyword not in operands
    ]
    call.__dict__["__signature__"] = inspect.Signature([*leading.parameters.values(), *rest])
    call.__name__ = call.__qualname__ = name.replace("-", "_")
    call.__module__ = "spat"
    lines = (
        f"{keyword}: {option['value'] or 'bool'}\n    {option['help']}\n"
        for keyword, option in helps.items()
    )
    call.__doc__ = f"{command['summary']}.\n\n{''.join(lines)}{ENDING}"
    return call


globals().update({name.replace("-", "_"): function_for(name) for name in COMMANDS})
