"""Whether labels keep their states along random lines, more of them than the tests take.

python -m benchmarks.labels [FIRST_SEED [COUNT [LONGEST]]]
"""

import sys
import time
from collections import Counter

from tests.physics.labelling import check_line, random_line


def main(first=100, count=300, longest=5):
    outcomes = Counter()
    for seed in range(first, first + count):
        line = random_line(seed, longest)
        start = time.monotonic()
        try:
            outcomes[f"{check_line(*line)} properties hold"] += 1
        except AssertionError as error:
            outcomes["failed"] += 1
            print(f"seed {seed}: {line}\n   {' '.join(str(error).split())[:160]}", flush=True)
        if time.monotonic() > start + 10:
            print(f"seed {seed} took {time.monotonic() - start:.0f} s: {line}", flush=True)
    print(dict(outcomes))
    return int("failed" in outcomes)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
