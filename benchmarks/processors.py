"""The time of `solve` with kernels built for older processors, which have no fused multiply-add. It needs x86-64."""

from functools import partial

from benchmarks.solver import processor_seconds, whole
from benchmarks.timing import usual
from physics.numerics import kernel

OLDER = {"sandybridge": "AVX", "goldmont": "a Celeron with SSE4.2", "x86-64": "a generic virtual machine"}


def times() -> list[float]:
    kernel._compile.cache_clear()
    return [processor_seconds(partial(whole, *usual(L)), runs=4) for L in (8, 10)]


if __name__ == "__main__":
    own = times()
    print(f"{kernel.processor()[0]}: L=8 {own[0]:.2f} s, L=10 {own[1]:.2f} s")
    for name, kind in OLDER.items():
        kernel.processor = lambda name=name: (name, "")
        short, long = (older / usual_time for older, usual_time in zip(times(), own, strict=True))
        print(f"{name}, {kind}: {short:.1f}x and {long:.1f}x")
