"""Record a formula as straight-line code, and run it on arrays of complex double-doubles.

A wide array has a first axis of length two: its value is wide[0] + wide[1].
"""

from collections.abc import Callable, Sequence

import numpy as np

from physics.numerics.kernel import LANES, Op, compiled
from physics.numerics.precision import Array, Number, rounded


def widen(values: Array) -> Array:
    """Return doubles, or flint numbers to 106 bits, as a wide array."""
    if values.dtype != object:
        return np.stack([values, np.zeros_like(values)]).astype(complex, copy=False)
    high = rounded(values)
    return np.stack([high, rounded(values - high.astype(object))])


class Traced:
    """A number that records what is done to it. `varying` is false if all lanes share its value."""

    __slots__ = ("index", "op", "operands", "tape", "varying")

    def __init__(self, tape: "_Recording", op: Op, *operands: "Traced", varying: bool = False) -> None:
        self.tape, self.op, self.operands, self.index = tape, op, operands, len(tape.nodes)
        self.varying: bool = varying or any(operand.varying for operand in operands)
        tape.nodes.append(self)

    def _accumulate(self, op: Op, term: Number) -> "Traced":
        """Return self ± term, as one instruction where the term is a product."""
        term = self.tape.lift(term)
        if term is self.tape.zero:
            return self
        if term.op is Op.ADD and term.operands[2] is self.tape.zero:
            return Traced(self.tape, op, *term.operands[:2], self)
        return Traced(self.tape, op, term, self.tape.one, self)

    def __add__(self, other: Number) -> "Traced":
        return self._accumulate(Op.ADD, other) if self is not self.tape.zero else self.tape.lift(other)

    def __radd__(self, other: Number) -> "Traced":
        return self.tape.lift(other) + self

    def __sub__(self, other: Number) -> "Traced":
        return self._accumulate(Op.SUBTRACT, other)

    def __rsub__(self, other: Number) -> "Traced":
        return self.tape.lift(other) - self

    def __neg__(self) -> "Traced":
        return self.tape.zero - self

    def __mul__(self, other: Number) -> "Traced":
        tape, factor = self.tape, self.tape.lift(other)
        if self is tape.zero or factor is tape.one:
            return self
        if factor is tape.zero or self is tape.one:
            return factor
        return Traced(tape, Op.ADD, self, factor, tape.zero)

    __rmul__ = __mul__

    def __rtruediv__(self, other: Number) -> "Traced":
        guess = Traced(self.tape, Op.INVERT, self)
        for _ in range(2):  # each of Newton's steps doubles the digits
            guess += guess * (1 - self * guess)
        return guess * other  # type: ignore[no-any-return]

    def exchange_if_smaller(self, other: Number, first: Array, second: Array) -> list[list["Traced"]]:
        """Return the two rows, exchanged in the lanes where |self| < |other|."""
        tape = self.tape
        excess = Traced(tape, Op.EXCESS, tape.lift(other), self)
        pairs = [(tape.lift(a), tape.lift(b)) for a, b in zip(first, second, strict=True)]
        return [[Traced(tape, Op.SELECT, *pair[::order], excess) for pair in pairs] for order in (-1, 1)]


class _Recording:
    def __init__(self) -> None:
        self.nodes: list[Traced] = []
        self.constants: dict[complex, Traced] = {}
        self.zero, self.one = self.lift(0), self.lift(1)

    def lift(self, value: Number) -> Traced:
        if isinstance(value, Traced):
            return value
        if value not in self.constants:
            self.constants[value] = Traced(self, Op.LOAD)
        return self.constants[value]


class Program:
    """formula(shared, varying) → numbers, ready to run. Work on the shared inputs alone is done once a call."""

    def __init__(self, formula: Callable[[Array, Array], Sequence[Number]], shared: int, varying: int) -> None:
        tape = _Recording()
        common = [Traced(tape, Op.LOAD) for _ in range(shared)]
        own = [Traced(tape, Op.LOAD, varying=True) for _ in range(varying)]
        results = formula(np.array(common, dtype=object), np.array(own, dtype=object))
        outputs = [Traced(tape, Op.STORE, tape.lift(result), varying=True) for result in results]
        groups = ([*common, *tape.constants.values()], own, outputs)
        rows = {node.index: row for group in groups for row, node in enumerate(group)}
        self._constants = widen(np.array(list(tape.constants), dtype=complex))
        self._outputs = len(outputs)
        self._prologue, self._body, self._registers = _assemble(tape.nodes, rows)

    def __call__(self, shared: Array, varying: Array, limbs: int = 2) -> Array:
        """Take wide arrays of shape (2, shared) and (2, lanes, varying), and return (2, lanes, results).

        With three limbs the work in between keeps 47 digits, and takes about four times as long.
        """
        lanes, replay = varying.shape[1], compiled(limbs)
        spare = np.empty((self._registers + 1) * 2 * limbs * LANES)
        registers = spare[-spare.ctypes.data % 64 // 8 :]  # aligned to a cache line
        common = np.concatenate([shared, self._constants], axis=1)[:, None, :]
        for code, inputs, count in ((self._prologue, common, LANES), (self._body, varying, lanes)):
            width = max(-(-count // LANES), 1) * LANES
            packed, outputs = np.zeros((inputs.shape[2], 2, limbs, width)), np.empty((self._outputs, 2, limbs, width))
            for part, values in enumerate((inputs.real, inputs.imag)):
                packed[:, part, :2, :count] = values.transpose(2, 0, 1)
            replay(code.ctypes.data, code.size, registers.ctypes.data, packed.ctypes.data, outputs.ctypes.data, width)
        result = np.empty((2, lanes, self._outputs), dtype=complex)
        result.real, result.imag = outputs[:, :, :2, :lanes].transpose(1, 2, 3, 0)
        return result


def _assemble(nodes: list[Traced], rows: dict[int, int]) -> tuple[Array, Array, int]:
    """Return the shared code, the code for each lane, and the number of registers that they need.

    Walking backwards drops what no output uses, and frees a lane's register where its value is born.
    """
    register: dict[int, int] = {}
    free: list[int] = []
    count = 0
    code: tuple[list[list[int]], list[list[int]]] = ([], [])
    for node in reversed(nodes):
        if node.op is not Op.STORE and node.index not in register:
            continue
        for operand in node.operands:
            if operand.index not in register:
                reuse = operand.varying and bool(free)
                register[operand.index] = free.pop() if reuse else count
                count += not reuse
        sources = [rows[node.index]] if node.op is Op.LOAD else [register[source.index] for source in node.operands]
        destination = rows[node.index] if node.op is Op.STORE else register[node.index]
        if node.varying and node.op is not Op.STORE:
            free.append(destination)
        code[node.varying].append([node.op, destination, *sources, 0, 0][:5])
    prologue, body = (np.array(part[::-1], dtype=np.int32) for part in code)
    return prologue, body, count
