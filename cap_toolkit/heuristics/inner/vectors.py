"""Vector instructions on blocks of 16-bit numbers, which Numba does not emit without a costly loop around them.

Each works on `BLOCK` neighbouring entries at once. LLVM chooses the instructions that the processor has.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from ...model.network import Ints
from ...runtime.jit.instructions import instruction, trailing_zeros
from ...runtime.jit.kernels import Shorts, Words, inline, random_below

BLOCK = 32
HALF_BLOCK = BLOCK // 2
_SHORT = ir.IntType(16)
_VECTOR = ir.VectorType(_SHORT, BLOCK)


def whole_blocks(length: int) -> int:
    """A length, rounded up to a multiple of `BLOCK`."""
    return -(-length // BLOCK) * BLOCK


def aligned_zeros(size: int) -> Shorts:
    """Zeros that start on a cache line, because a block that straddles two lines is far slower to read back."""
    padded = np.zeros(size + BLOCK, dtype=np.int16)
    start = -padded.ctypes.data // padded.itemsize % BLOCK
    return padded[start : start + size]


def _block_address(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


def _repeated(builder: Any, number: Any, vector: Any = _VECTOR) -> Any:
    first = builder.insert_element(vector(None), builder.trunc(number, _SHORT), ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), vector.count)(None))


def _raise_block(row: Shorts, start: int, table: Shorts, offset: int, amount: int) -> None:
    block = row[start:][:BLOCK]
    np.maximum(block, table[offset:][:BLOCK] + np.int16(amount), out=block)


@instruction(_raise_block)
def raise_block(_: Any, row: Any, start: Any, table: Any, offset: Any, amount: Any) -> Any:
    """``row[start + k] = max(row[start + k], table[offset + k] + amount)`` for each k below `BLOCK`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        target = _block_address(context, builder, row, values[0], values[1])
        source = _block_address(context, builder, table, values[2], values[3])
        old = builder.load(target, align=2)
        new = builder.add(builder.load(source, align=2), _repeated(builder, values[4]))
        builder.store(builder.select(builder.icmp_signed(">", new, old), new, old), target, align=2)

    return types.void(row, types.int64, table, types.int64, types.int64), generate


def _add_to_first(row: Shorts, start: int, count: int, amount: int) -> None:
    row[start:][: max(0, min(count, HALF_BLOCK))] += np.int16(amount)


@instruction(_add_to_first)
def add_to_first(_: Any, row: Any, start: Any, count: Any, amount: Any) -> Any:
    """``row[start : start + count] += amount``, for a count up to `HALF_BLOCK`. It reads and writes that many."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        half = ir.VectorType(_SHORT, HALF_BLOCK)
        target = builder.bitcast(_block_address(context, builder, row, values[0], values[1]), half.as_pointer())
        is_counted = builder.icmp_signed("<", half(list(range(HALF_BLOCK))), _repeated(builder, values[2], half))
        amounts = builder.select(is_counted, _repeated(builder, values[3], half), half(None))
        builder.store(builder.add(builder.load(target, align=2), amounts), target, align=2)

    return types.void(row, types.int64, types.int64, types.int64), generate


@instruction(lambda row, start: int(row[start:][:BLOCK].view(np.uint16).min()))
def least_in_block(_: Any, row: Any, start: Any) -> Any:
    """``min(row[start : start + BLOCK])``, with the entries read as unsigned."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        block = builder.load(_block_address(context, builder, row, *values), align=2)
        least = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_SHORT, [_VECTOR]), f"llvm.vector.reduce.umin.v{BLOCK}i16"
        )
        return builder.zext(builder.call(least, [block]), ir.IntType(64))

    return types.int64(row, types.int64), generate


@instruction(lambda row, start, value: sum(1 << k for k in range(BLOCK) if row[start + k] == value))
def matches_in_block(_: Any, row: Any, start: Any, value: Any) -> Any:
    """A number whose bit k is set where ``row[start + k] == value``, for each k below `BLOCK`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        block = builder.load(_block_address(context, builder, row, values[0], values[1]), align=2)
        equal = builder.icmp_signed("==", block, _repeated(builder, values[2]))
        return builder.zext(builder.bitcast(equal, ir.IntType(BLOCK)), ir.IntType(64))

    return types.int64(row, types.int64, types.int64), generate


@inline
def least_in_row(table: Shorts, start: int, length: int) -> int:
    """The least entry of a row whose length is a whole number of blocks."""
    least = least_in_block(table, start)
    for block in range(start + BLOCK, start + length, BLOCK):
        least = min(least, least_in_block(table, block))
    return least


@inline
def random_least_column(table: Shorts, start: int, length: int, tied: Ints, random: Words) -> int:
    """A column where the row has its least entry. Chance breaks a tie; `tied` is working memory as long as the row."""
    least, ties = least_in_row(table, start, length), 0
    for block in range(0, length, BLOCK):
        matches = matches_in_block(table, start + block, least)
        while matches:
            tied[ties] = block + trailing_zeros(matches)
            ties += 1
            matches &= matches - 1
    return tied[random_below(random, ties)]
