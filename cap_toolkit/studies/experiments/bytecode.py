"""What a function's compiled code does, and what it names. Unlike its source, that is always at hand."""

from __future__ import annotations

import bisect
import contextlib
import dis
import functools
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any

_LAYOUT_INSTRUCTIONS = {"NOP", "EXTENDED_ARG"}  # these come and go with line breaks


def steps_of(code: CodeType, describe: Callable[[Any], str]) -> str:
    """The instructions as text that layout and comments do not change. `describe` gives the text of a constant."""
    bytecode = dis.Bytecode(code)
    instructions = [each for each in bytecode if each.opname not in _LAYOUT_INSTRUCTIONS]
    position = functools.partial(bisect.bisect_left, [each.offset for each in instructions])
    steps: list[Any] = [code.co_argcount, code.co_kwonlyargcount, code.co_varnames]
    for each in instructions:
        if each.opcode in dis.hasjrel or each.opcode in dis.hasjabs:
            steps.append((each.opname, position(each.argval)))
        elif isinstance(each.argval, CodeType):
            steps.append((each.opname, steps_of(each.argval, describe)))
        elif each.opcode in dis.hasconst:
            steps.append((each.opname, describe(code.co_consts[each.arg or 0])))
        elif each.argval == "__firstlineno__":  # a class stores the line number that was just loaded
            steps.pop()
        else:
            steps.append((each.opname, describe(each.argval)))
    for entry in bytecode.exception_entries:  # type: ignore[attr-defined]
        steps.append((position(entry.start), position(entry.end), position(entry.target)))
    return repr(steps)


def enclosed_variables(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """The names and values in a function's closure."""
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # not yet assigned
            yield name, cell.cell_contents


def with_nested(code: CodeType) -> Iterator[CodeType]:
    """Some code, and that of the functions, classes and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_nested(constant)


def globals_read(code: CodeType) -> list[str]:
    """The global names that some code reads.

    >>> globals_read((lambda cells: [len(cell) + ALPHA for cell in cells]).__code__)
    ['ALPHA', 'len']
    """
    instructions = (each for nested in with_nested(code) for each in dis.get_instructions(nested))
    return sorted({each.argval for each in instructions if each.opname in ("LOAD_GLOBAL", "LOAD_NAME")})


def imported_names(code: CodeType) -> Iterator[str]:
    """The modules that some code may import. For ``from ..a import b``, the names ".a" and ".a.b"."""
    for nested in with_nested(code):
        instructions = [each for each in dis.get_instructions(nested) if each.opname not in _LAYOUT_INSTRUCTIONS]
        for position, each in enumerate(instructions):
            if each.opname == "IMPORT_NAME":
                dots, members = instructions[position - 2].argval, instructions[position - 1].argval
                module = "." * dots + each.argval
                yield module
                yield from (f"{module}.{member}" if each.argval else module + member for member in members or ())
