"""Processor instructions that Numba has no public name for. Each has a twin in plain Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

_WORD = 2**64 - 1
_ALSO_FOR_ZERO = ir.IntType(1)(0)  # LLVM's flag "zero is poison", turned off


def instruction(twin: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Like Numba's `intrinsic`. Under NUMBA_DISABLE_JIT=1, the twin runs in its place."""
    return lambda definition: twin if numba.config.DISABLE_JIT else intrinsic(definition)


@instruction(lambda bits: (int(bits) & -int(bits)).bit_length() - 1 if bits else 64)
def trailing_zeros(_: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set, or 64 if none is."""
    return bits(bits), lambda _context, builder, _signature, values: builder.cttz(values[0], _ALSO_FOR_ZERO)


@instruction(lambda bits: 64 - (int(bits) & _WORD).bit_length())
def leading_zeros(_: Any, bits: Any) -> Any:
    """How many bits of a 64-bit word lie above the highest that is set."""
    return bits(bits), lambda _context, builder, _signature, values: builder.ctlz(values[0], _ALSO_FOR_ZERO)
