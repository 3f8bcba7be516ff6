"""Record a formula as straight-line code, and run it for many states at once in wide numbers.

A wide array's first axis holds the limbs: its value is wide[0] + wide[1] + …, and each adds 16 digits.
"""

from collections.abc import Callable, Sequence

import numpy as np

from physics.numerics.kernel import MOST_LANES, Op, compiled, lanes_for
from physics.numerics.precision import Array, Number
from physics.numerics.threads import Progress, allowed_threads, in_threads

_REFINEMENTS = 4  # each of Newton's steps doubles the digits of a reciprocal, so these are enough for 16 limbs
_WORK_PER_THREAD = 2_000_000  # instructions times states times limbs²; for less, a thread costs more than it saves
_REPACK = 0.8  # states that have stopped are taken out once no more than this share are running


class Traced:
    """A number that records what is done to it. `varying` is false if all lanes share its value."""

    __slots__ = ("index", "op", "operands", "tape", "varying")

    def __init__(self, tape: "_Recording", op: Op, *operands: "Traced", varying: bool = False) -> None:
        self.tape = tape
        self.op = op
        self.operands = operands
        self.index = len(tape.nodes)
        self.varying: bool = varying or any(operand.varying for operand in operands)
        tape.nodes.append(self)

    def _accumulate(self, op: Op, term: Number) -> "Traced":
        """Return self ± term, as one instruction where the term is a product."""
        term = self.tape.lift(term)
        if term is self.tape.zero:
            return self
        if term.op is Op.ADD and term.operands[2] is self.tape.zero:
            return Traced(self.tape, op, *term.operands[:2], self)
        return Traced(self.tape, Op.PLUS if op is Op.ADD else Op.MINUS, self, term)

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
        tape = self.tape
        factor = self.tape.lift(other)
        if self is tape.zero or factor is tape.one:
            return self
        if factor is tape.zero or self is tape.one:
            return factor
        return Traced(tape, Op.ADD, self, factor, tape.zero)

    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> "Traced":
        return self * (1 / self.tape.lift(other))

    def __rtruediv__(self, other: Number) -> "Traced":
        guess = Traced(self.tape, Op.INVERT, self)
        for _ in range(_REFINEMENTS):
            guess += guess * (1 - self * guess)
        return guess * other  # type: ignore[no-any-return]

    def __pow__(self, exponent: float) -> "Traced":
        """Return a whole power ≥ 0, or the principal square root."""
        if exponent != 0.5:
            half = self ** (exponent // 2) if exponent else self.tape.one
            return half * half * self if exponent % 2 else half * half
        inverse = Traced(self.tape, Op.INVERT, Traced(self.tape, Op.ROOT, self))
        for _ in range(_REFINEMENTS):
            inverse += inverse * 0.5 * (1 - self * inverse * inverse)
        return self * inverse

    def __abs__(self) -> "Traced":
        """Return |Re| + |Im|, to double precision."""
        return self if self is self.tape.zero else Traced(self.tape, Op.EXCESS, self, self.tape.zero)

    def __gt__(self, other: Number) -> "Traced":
        """Compare real parts. The result is a condition for `where`."""
        return self - self.tape.lift(other)

    def __lt__(self, other: Number) -> "Traced":
        return self.tape.lift(other) - self

    @property
    def real(self) -> "Traced":
        """For comparisons only, which look at nothing else."""
        return self


def is_zero(value: Number) -> bool:
    """Return whether a number is known to be zero while a formula is being recorded."""
    return value is value.tape.zero if isinstance(value, Traced) else isinstance(value, int) and value == 0


def where(condition: Number, yes: Number, no: Number) -> Number:
    """Return `yes` where a comparison holds, and `no` elsewhere, as for what is not a number."""
    if not isinstance(condition, Traced):
        if isinstance(condition, np.ndarray):
            return np.where(condition, yes, no)
        return yes if condition else no
    if isinstance(yes, np.ndarray):
        return np.frompyfunc(lambda first, second: where(condition, first, second), 2, 1)(yes, no)
    yes = condition.tape.lift(yes)
    no = condition.tape.lift(no)
    return yes if yes is no else Traced(condition.tape, Op.SELECT, yes, no, condition)


def outweighs(first: Number, second: Number) -> Number:
    """Return the condition |first| > |second|, for traced or flint numbers."""
    return (
        Traced(first.tape, Op.EXCESS, first, second)
        if isinstance(first, Traced)
        else abs(first).mid() > abs(second).mid()
    )


def rough_inverse(value: Number) -> Number:
    """Return 1/value to double precision, which on a tape takes one instruction instead of nine."""
    return Traced(value.tape, Op.INVERT, value) if isinstance(value, Traced) else 1 / value


def rough_root(value: Number) -> Number:
    """Return √value to double precision."""
    return Traced(value.tape, Op.ROOT, value) if isinstance(value, Traced) else value**0.5


class _Recording:
    def __init__(self) -> None:
        self.nodes: list[Traced] = []
        self.constants: dict[complex, Traced] = {}
        self.zero = self.lift(0)
        self.one = self.lift(1)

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
        self._constants = np.array(list(tape.constants), dtype=complex).view(float).reshape(-1, 2, 1)
        self._outputs = len(outputs)
        self._prologue, self._body, self._registers = _assemble(tape.nodes, rows)

    def __call__(self, shared: Array, varying: Array, limbs: int) -> Array:
        """Take wide arrays of shape (any, shared) and (any, states, varying), and return (limbs, states, results)."""
        results = np.empty((limbs, varying.shape[1], self._outputs), dtype=complex)

        def share(own: slice, _: Progress) -> None:
            inputs = _packed(varying[:, own], limbs)
            outputs = np.empty((self._outputs, *inputs.shape[1:]))
            self._prepared(shared, limbs)(inputs.ctypes.data, outputs.ctypes.data, inputs.shape[-1])
            results[:, own] = _unpacked(outputs[..., : varying[:, own].shape[1]])

        in_threads(share, self._threads(varying.shape[1], limbs), lambda _: None)
        return results

    def _threads(self, states: int, limbs: int) -> int:
        work = states * len(self._body) * limbs**2
        return max(min(allowed_threads(), work // _WORK_PER_THREAD, states), 1) if work > _WORK_PER_THREAD else 1

    def iterate(self, shared: Array, state: Array, limbs: int, progress: Progress) -> Array:
        """Feed the results back in as the varying inputs, until the first result is not zero for any state.

        The formula must leave a state alone once it has stopped. `progress` is told the fraction that have.
        """
        results = np.empty((limbs, *state.shape[1:]), dtype=complex)

        def share(own: slice, report: Progress) -> None:
            results[:, own] = self._iterate(shared, state[:, own], limbs, report)

        in_threads(share, self._threads(2 * state.shape[1], limbs), progress)
        return results

    def _iterate(self, shared: Array, state: Array, limbs: int, report: Progress) -> Array:
        run = self._prepared(shared, limbs)
        working = _packed(state, limbs)
        count = state.shape[1]
        rows = np.arange(count)
        final = np.empty((limbs, *state.shape[1:]), dtype=complex)
        while len(rows):
            place = working.ctypes.data
            stops = working[0, 0, 0, : len(rows)]
            running = len(rows)
            # While all fit into the lanes at once, taking some out would save nothing.
            while running > (_REPACK * len(rows) if len(rows) > lanes_for(limbs) else 0):
                run(place, place, working.shape[-1])
                running = len(rows) - int(np.count_nonzero(stops))
                report(1 - running / count)
            stopped, kept = np.nonzero(stops)[0], np.nonzero(stops == 0)[0]
            final[:, rows[stopped]] = _unpacked(working.take(stopped, axis=3))
            if running:
                working = working.take(kept[np.arange(_padded(running, limbs)) % running], axis=3)
            rows = rows[kept]
        return final

    def _prepared(self, shared: Array, limbs: int) -> Callable[[int, int, int], None]:
        """Do the shared work, and return a function that does the rest.

        That takes the addresses of packed inputs and outputs, and their number of states.
        """
        replay = compiled(limbs)
        lanes = lanes_for(limbs)
        spare = np.empty(self._registers * 2 * limbs * lanes + MOST_LANES)
        start = spare.ctypes.data
        registers = start + -start % 64  # aligned to a cache line

        given, inputs = min(len(shared), limbs), shared.shape[1]
        common = np.zeros((inputs + len(self._constants), 2, limbs, lanes))
        common[:inputs, 0, :given] = shared[:given].real.T[:, :, None]
        common[:inputs, 1, :given] = shared[:given].imag.T[:, :, None]
        common[inputs:, :, 0] = self._constants
        replay(self._prologue.ctypes.data, self._prologue.size, registers, common.ctypes.data, 0, lanes)
        body = self._body.ctypes.data

        def run(inputs: int, outputs: int, width: int, _keeps_the_registers: Array = spare) -> None:
            if width:
                replay(body, self._body.size, registers, inputs, outputs, width)

        return run


def _padded(states: int, limbs: int) -> int:
    return states + -states % lanes_for(limbs)


def _packed(wide: Array, limbs: int) -> Array:
    """Return a wide array as the kernel reads it: by entry, real or imaginary part, limb and state."""
    given, states, entries = min(len(wide), limbs), *wide.shape[1:]
    packed = np.zeros((entries, 2, limbs, _padded(states, limbs)))
    for part, values in enumerate((wide.real, wide.imag)):
        packed[:, part, :given, :states] = values[:given].transpose(2, 0, 1)
    return packed


def _unpacked(packed: Array) -> Array:
    wide = np.empty((packed.shape[2], packed.shape[3], packed.shape[0]), dtype=complex)
    wide.real, wide.imag = packed.transpose(1, 2, 3, 0)
    return wide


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
