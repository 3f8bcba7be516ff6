"""The compiled interpreter that replays a tape. LLVM builds it for this processor in a twentieth of a second.

A real number is a sum of two or three doubles, its limbs. A register holds LANES complex numbers as one
vector for each limb of the real part, then of the imaginary part.
An instruction is five int32: (operation, destination, a, b, c).
"""

import ctypes
from collections.abc import Callable
from enum import IntEnum
from functools import cache
from typing import Any

from llvmlite import binding, ir

LANES = 16


class Op(IntEnum):
    """What an instruction writes to its destination."""

    ADD = 0  # c + a·b
    SUBTRACT = 1  # c - a·b
    INVERT = 2  # 1/a, to double precision only
    EXCESS = 3  # a number whose sign is that of |a| - |b|
    SELECT = 4  # a where c > 0, else b
    LOAD = 5  # input row a
    STORE = 6  # (the destination is an output row) register a


_INDEX = ir.IntType(64)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ZERO = ir.Constant(_VECTOR, None)


class _Emitter:
    """Writes the vector arithmetic of each operation."""

    def __init__(self, builder: Any) -> None:
        self.ir = builder
        self._fma = ir.Function(builder.module, ir.FunctionType(_VECTOR, [_VECTOR] * 3), f"llvm.fma.v{LANES}f64")

    def fma(self, a: Any, b: Any, c: Any) -> Any:
        return self.ir.call(self._fma, [a, b, c])

    def two_sum(self, a: Any, b: Any) -> tuple[Any, Any]:
        """Return a + b rounded, and exactly what the rounding lost (Knuth)."""
        subtract, total = self.ir.fsub, self.ir.fadd(a, b)
        taken = subtract(total, a)
        return total, self.ir.fadd(subtract(a, subtract(total, taken)), subtract(b, taken))

    def sum_of_products(self, start: list[Any], terms: list[tuple[int, list[Any], list[Any]]]) -> list[Any]:
        """Return start + Σ ±a·b for real numbers in limbs. Only the last limb is ever rounded."""
        limbs, last = list(start), len(start) - 1

        def add(value: Any, place: int) -> None:
            for k in range(place, last):
                limbs[k], value = self.two_sum(limbs[k], value)
            limbs[last] = self.ir.fadd(limbs[last], value)

        for sign, a, b in terms:
            a = a if sign > 0 else [self.ir.fneg(part) for part in a]
            for i in range(last + 1):
                limbs[last] = self.fma(a[i], b[last - i], limbs[last])
                for j in range(last - i):
                    product = self.ir.fmul(a[i], b[j])
                    add(product, i + j)
                    add(self.fma(a[i], b[j], self.ir.fneg(product)), i + j + 1)
        for _ in range(last):  # cancellation may have left the leading digits in a later limb
            for k in reversed(range(last)):
                limbs[k], limbs[k + 1] = self.two_sum(limbs[k], limbs[k + 1])
        return limbs

    def result(self, op: Op, a: list[Any], b: list[Any], c: list[Any]) -> list[Any]:
        n = len(a) // 2
        norms = [self.fma(x[0], x[0], self.ir.fmul(x[n], x[n])) for x in (a, b)]
        rest = [_ZERO] * (n - 1)
        if op is Op.INVERT:
            return [self.ir.fdiv(a[0], norms[0]), *rest, self.ir.fdiv(self.ir.fneg(a[n]), norms[0]), *rest]
        if op is Op.EXCESS:
            return [self.ir.fsub(*norms), *rest, _ZERO, *rest]
        if op is Op.SELECT:
            mask = self.ir.fcmp_ordered(">", c[0], _ZERO)
            return [self.ir.select(mask, first, second) for first, second in zip(a, b, strict=True)]
        sign = 1 if op is Op.ADD else -1
        real = self.sum_of_products(c[:n], [(sign, a[:n], b[:n]), (-sign, a[n:], b[n:])])
        return real + self.sum_of_products(c[n:], [(sign, a[:n], b[n:]), (sign, a[n:], b[:n])])


def _module(limbs: int) -> Any:
    """Return replay(tape, length, registers, inputs, outputs, width): all instructions on each block of lanes."""
    doubles, word = ir.DoubleType().as_pointer(), ir.IntType(32)
    signature = ir.FunctionType(ir.VoidType(), [word.as_pointer(), _INDEX, doubles, doubles, doubles, _INDEX])
    function = ir.Function(ir.Module(), signature, "replay")
    tape, length, registers, inputs, outputs, width = function.args
    entry, lanes, fetch, advance, next_lanes, done = (function.append_basic_block() for _ in range(6))
    builder = ir.IRBuilder(entry)
    emitter = _Emitter(builder)
    builder.branch(lanes)
    builder.position_at_end(lanes)
    lane = builder.phi(_INDEX)
    builder.branch(fetch)
    builder.position_at_end(fetch)
    position = builder.phi(_INDEX)
    kind, destination, *operands = (
        builder.sext(builder.load(builder.gep(tape, [builder.add(position, _INDEX(k))])), _INDEX) for k in range(5)
    )
    switch = builder.switch(kind, advance)

    def parts(base: Any, row: Any) -> list[Any]:
        stride, offset = (_INDEX(LANES), _INDEX(0)) if base is registers else (width, lane)
        rows = [builder.add(builder.mul(row, _INDEX(2 * limbs)), _INDEX(k)) for k in range(2 * limbs)]
        places = [builder.gep(base, [builder.add(builder.mul(k, stride), offset)]) for k in rows]
        return [builder.bitcast(place, _VECTOR.as_pointer()) for place in places]

    def read(base: Any, row: Any) -> list[Any]:
        return [builder.load(place, align=8) for place in parts(base, row)]

    for op in Op:
        block = function.append_basic_block()
        switch.add_case(_INDEX(int(op)), block)
        builder.position_at_end(block)
        if op in (Op.LOAD, Op.STORE):
            values = read(inputs if op is Op.LOAD else registers, operands[0])
        else:
            values = emitter.result(op, *(read(registers, operand) for operand in operands))
        for value, place in zip(values, parts(outputs if op is Op.STORE else registers, destination), strict=True):
            builder.store(value, place, align=8)
        builder.branch(advance)

    loops = [
        (advance, position, 5, length, lanes, fetch, next_lanes),
        (next_lanes, lane, LANES, width, entry, lanes, done),
    ]
    for block, counter, step, end, before, again, after in loops:
        builder.position_at_end(block)
        following = builder.add(counter, _INDEX(step))
        counter.add_incoming(_INDEX(0), before)
        counter.add_incoming(following, block)
        builder.cbranch(builder.icmp_signed("<", following, end), again, after)
    builder.position_at_end(done)
    builder.ret_void()
    return function.module


@cache
def compiled(limbs: int) -> Callable[[int, int, int, int, int, int], None]:
    """Return the interpreter. It takes addresses, and releases the GIL while it runs."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system; the processor's name then implies them
        features = ""
    machine = binding.Target.from_default_triple().create_target_machine(
        cpu=binding.get_host_cpu_name(), features=features, opt=2, jit=True
    )
    engine = binding.create_mcjit_compiler(binding.parse_assembly(str(_module(limbs))), machine)
    engine.finalize_object()
    pointer, integer = ctypes.c_void_p, ctypes.c_int64
    prototype = ctypes.CFUNCTYPE(None, pointer, integer, pointer, pointer, pointer, integer)
    replay: Any = prototype(engine.get_function_address("replay"))
    replay.engine = engine  # it owns the machine code
    return replay  # type: ignore[no-any-return]
