"""The compiled interpreter that replays a tape. LLVM builds it for this processor, once for each number of limbs.

A real number is a sum of doubles, its limbs. A register holds a few complex numbers, one in each SIMD lane,
as one vector for each limb of the real part, then of the imaginary part.
An instruction is five int32: (operation, destination, a, b, c).
"""

import ctypes
import threading
from collections.abc import Callable
from enum import IntEnum
from functools import cache
from typing import Any

from llvmlite import binding, ir

MOST_LANES = 16

_MOST_INLINED = 4  # with more limbs, a copy of the product for each use would take seconds to compile
_INDEX = ir.IntType(64)
_COMPILER = threading.Lock()


class Op(IntEnum):
    """What an instruction writes to its destination. |a| is |Re a| + |Im a|."""

    ADD = 0  # c + a·b
    SUBTRACT = 1  # c - a·b
    PLUS = 2  # a + b
    MINUS = 3  # a - b
    INVERT = 4  # 1/a, to double precision only
    ROOT = 5  # the principal √a, to double precision only
    EXCESS = 6  # |a| - |b|, to double precision only
    SELECT = 7  # a where Re c > 0, else b
    LOAD = 8  # input row a
    STORE = 9  # (the destination is an output row) register a


def lanes_for(limbs: int) -> int:
    """Return the number of lanes. Many limbs are for few states, so fewer lanes go to waste."""
    return MOST_LANES if limbs <= 2 else MOST_LANES // 2


class _Emitter:
    """Writes the vector arithmetic of each operation."""

    def __init__(self, builder: Any, vector: Any, fused: bool) -> None:
        self.ir = builder
        self.vector = vector
        self.zero = ir.Constant(vector, None)
        self.fused = fused  # whether the processor has a fused multiply-add

    def call(self, name: str, *operands: Any) -> Any:
        """Call one of LLVM's own functions, such as fma."""
        module, name = self.ir.module, f"llvm.{name}.v{self.vector.count}f64"
        signature = ir.FunctionType(self.vector, [self.vector] * len(operands))
        return self.ir.call(module.globals.get(name) or ir.Function(module, signature, name), operands)

    def constant(self, value: float) -> Any:
        return ir.Constant(self.vector, [value] * self.vector.count)

    def fma(self, a: Any, b: Any, c: Any) -> Any:
        """Return a·b + c, with one rounding or with two."""
        return self.call("fma", a, b, c) if self.fused else self.ir.fadd(self.ir.fmul(a, b), c)

    def halves(self, value: Any) -> tuple[Any, Any]:
        """Return a double as the sum of two with 26 bits each. It is rounded as an integer, which cannot overflow."""
        integers = ir.VectorType(_INDEX, self.vector.count)
        half_a_unit, mask = (ir.Constant(integers, [bits] * self.vector.count) for bits in (2**26, -(2**27)))
        high = self.ir.and_(self.ir.add(self.ir.bitcast(value, integers), half_a_unit), mask)
        high = self.ir.bitcast(high, self.vector)
        return high, self.ir.fsub(value, high)

    def product_error(self, a: Any, b: Any, product: Any) -> Any:
        """Return exactly what the rounded product of a and b has lost. Products of halves are exact (Dekker)."""
        error = self.ir.fneg(product)
        if self.fused:
            return self.fma(a, b, error)
        for a_half in self.halves(a):
            for b_half in self.halves(b):
                error = self.fma(a_half, b_half, error)
        return error

    def two_sum(self, a: Any, b: Any) -> tuple[Any, Any]:
        """Return a + b rounded, and exactly what the rounding lost (Knuth)."""
        subtract, total = self.ir.fsub, self.ir.fadd(a, b)
        taken = subtract(total, a)
        return total, self.ir.fadd(subtract(a, subtract(total, taken)), subtract(b, taken))

    def sum_of_products(self, start: list[Any], terms: list[tuple[int, list[Any], list[Any]]]) -> list[Any]:
        """Return start + Σ ±a·b for real numbers in limbs. Only the last limb is ever rounded."""
        if len(start) <= _MOST_INLINED:
            return self.inlined(start, terms)
        for sign, a, b in terms:
            a = a if sign > 0 else [self.ir.fneg(part) for part in a]
            total = self.ir.call(self.subroutine(len(start)), [*start, *a, *b])
            start = [self.ir.extract_value(total, k) for k in range(len(start))]
        return start

    def subroutine(self, limbs: int) -> Any:
        """Return a function for c + a·b."""
        if "accumulate" not in self.ir.module.globals:
            result = ir.LiteralStructType([self.vector] * limbs)
            function = ir.Function(self.ir.module, ir.FunctionType(result, [self.vector] * 3 * limbs), "accumulate")
            function.linkage = "internal"
            inner = _Emitter(ir.IRBuilder(function.append_basic_block()), self.vector, self.fused)
            c, a, b = (list(function.args[k * limbs : (k + 1) * limbs]) for k in range(3))
            total = ir.Constant(result, None)
            for k, limb in enumerate(inner.inlined(c, [(1, a, b)])):
                total = inner.ir.insert_value(total, limb, k)
            inner.ir.ret(total)
        return self.ir.module.globals["accumulate"]

    def inlined(self, start: list[Any], terms: list[tuple[int, list[Any], list[Any]]]) -> list[Any]:
        limbs, last = list(start), len(start) - 1
        for sign, a, b in terms:
            a = a if sign > 0 else [self.ir.fneg(part) for part in a]
            for i in range(last + 1):
                limbs[last] = self.fma(a[i], b[last - i], limbs[last])
                for j in range(last - i):
                    product = self.ir.fmul(a[i], b[j])
                    self.add(limbs, product, i + j)
                    self.add(limbs, self.product_error(a[i], b[j], product), i + j + 1)
        return self.normalised(limbs)

    def add(self, limbs: list[Any], value: Any, place: int) -> None:
        """Add a double to the limb at this place, and pass on what is rounded off."""
        for k in range(place, len(limbs) - 1):
            limbs[k], value = self.two_sum(limbs[k], value)
        limbs[-1] = self.ir.fadd(limbs[-1], value)

    def normalised(self, limbs: list[Any]) -> list[Any]:
        """Return the same sum with its leading digits in the first limb, from wherever cancellation left them."""
        for _ in range(len(limbs) - 1):
            for k in reversed(range(len(limbs) - 1)):
                limbs[k], limbs[k + 1] = self.two_sum(limbs[k], limbs[k + 1])
        return limbs

    def total(self, a: list[Any], b: list[Any], sign: int) -> list[Any]:
        """Return a ± b for real numbers in limbs."""
        limbs = list(a)
        for place, value in enumerate(b):
            self.add(limbs, value if sign > 0 else self.ir.fneg(value), place)
        return self.normalised(limbs)

    def size(self, real: Any, imaginary: Any) -> Any:
        return self.ir.fadd(self.call("fabs", real), self.call("fabs", imaginary))

    def scaled(self, real: Any, imaginary: Any) -> tuple[Any, Any, Any, Any]:
        """Return a number's parts over its size, their sum of squares, which cannot overflow, and 1/size."""
        shrink = self.ir.fdiv(self.constant(1), self.size(real, imaginary))
        x, y = self.ir.fmul(real, shrink), self.ir.fmul(imaginary, shrink)
        return x, y, self.fma(x, x, self.ir.fmul(y, y)), shrink

    def inverse(self, real: Any, imaginary: Any) -> tuple[Any, Any]:
        x, y, square, shrink = self.scaled(real, imaginary)
        factor = self.ir.fdiv(shrink, square)
        return self.ir.fmul(x, factor), self.ir.fneg(self.ir.fmul(y, factor))

    def square_root(self, real: Any, imaginary: Any) -> tuple[Any, Any]:
        x, _, square, shrink = self.scaled(real, imaginary)
        total = self.ir.fadd(self.call("sqrt", square), self.call("fabs", x))
        larger = self.call("sqrt", self.ir.fdiv(total, self.ir.fadd(shrink, shrink)))
        smaller = self.ir.fdiv(imaginary, self.ir.fadd(larger, larger))
        right = self.ir.fcmp_ordered(">=", real, self.zero)
        return (
            self.ir.select(right, larger, self.call("fabs", smaller)),
            self.ir.select(right, smaller, self.call("copysign", larger, imaginary)),
        )

    def result(self, op: Op, a: list[Any], b: list[Any], c: list[Any]) -> list[Any]:
        n = len(a) // 2
        if op is Op.SELECT:
            mask = self.ir.fcmp_ordered(">", c[0], self.zero)
            return [self.ir.select(mask, first, second) for first, second in zip(a, b, strict=True)]
        if op in (Op.ADD, Op.SUBTRACT):
            sign = 1 if op is Op.ADD else -1
            real = self.sum_of_products(c[:n], [(sign, a[:n], b[:n]), (-sign, a[n:], b[n:])])
            return real + self.sum_of_products(c[n:], [(sign, a[:n], b[n:]), (sign, a[n:], b[:n])])
        if op in (Op.PLUS, Op.MINUS):
            sign = 1 if op is Op.PLUS else -1
            return self.total(a[:n], b[:n], sign) + self.total(a[n:], b[n:], sign)
        if op is Op.EXCESS:
            parts = self.ir.fsub(self.size(a[0], a[n]), self.size(b[0], b[n])), self.zero
        else:
            parts = (self.inverse if op is Op.INVERT else self.square_root)(a[0], a[n])
        return [limb for part in parts for limb in (part, *[self.zero] * (n - 1))]


def _module(limbs: int, fused: bool) -> Any:
    """Return replay(tape, length, registers, inputs, outputs, width): all instructions on each block of lanes."""
    doubles, word = ir.DoubleType().as_pointer(), ir.IntType(32)
    signature = ir.FunctionType(ir.VoidType(), [word.as_pointer(), _INDEX, doubles, doubles, doubles, _INDEX])
    function = ir.Function(ir.Module(), signature, "replay")
    tape, length, registers, inputs, outputs, width = function.args
    entry, lanes, fetch, advance, next_lanes, done = (function.append_basic_block() for _ in range(6))
    builder = ir.IRBuilder(entry)
    count = lanes_for(limbs)
    emitter = _Emitter(builder, ir.VectorType(ir.DoubleType(), count), fused)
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
        stride, offset = (_INDEX(count), _INDEX(0)) if base is registers else (width, lane)
        rows = [builder.add(builder.mul(row, _INDEX(2 * limbs)), _INDEX(k)) for k in range(2 * limbs)]
        places = [builder.gep(base, [builder.add(builder.mul(k, stride), offset)]) for k in rows]
        return [builder.bitcast(place, emitter.vector.as_pointer()) for place in places]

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
        (next_lanes, lane, count, width, entry, lanes, done),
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


def compiled(limbs: int) -> Callable[[int, int, int, int, int, int], None]:
    """Return the interpreter. It takes addresses, and releases the GIL while it runs."""
    with _COMPILER:
        return _compile(limbs)


def processor() -> tuple[str, str]:
    """Return the name and the features of the processor, as LLVM has them."""
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system; the processor's name then implies them
        features = ""
    return binding.get_host_cpu_name(), features


@cache
def _compile(limbs: int) -> Callable[[int, int, int, int, int, int], None]:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    name, features = processor()
    target = binding.Target.from_default_triple()
    machine = target.create_target_machine(cpu=name, features=features, opt=2, jit=True)
    # Only x86 may lack the instruction. LLVM would then call a very slow routine in its place.
    fused = "+fma" in features.split(",") or not target.name.startswith("x86")
    engine = binding.create_mcjit_compiler(binding.parse_assembly(str(_module(limbs, fused))), machine)
    engine.finalize_object()
    pointer, integer = ctypes.c_void_p, ctypes.c_int64
    prototype = ctypes.CFUNCTYPE(None, pointer, integer, pointer, pointer, pointer, integer)
    replay: Any = prototype(engine.get_function_address("replay"))
    replay.engine = engine  # it owns the machine code
    return replay  # type: ignore[no-any-return]
