"""The search for a counterexample: real vectors in one to three dimensions, real functions, and a short run.

Nothing here is trusted. It works in floating point, and `coverage.py` checks exactly what it proposes.

The assumptions are read one after another, iteration by iteration, and last comes the denial of the claim.
When one needs a value that has not been chosen, the search branches: on the roots of that relation, on small
fractions, or on a few simple functions. It backtracks a little, and then starts afresh with other choices.
A run on which the claim fails is continued for some more iterations. If it then goes on as a constant,
arithmetic or geometric sequence, the exact check can follow it for ever.
"""

import random
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..._checker.expressions import parts
from ..._checker.limits import WORK, within, work_spent
from ..setting import sides
from ..steps import Counterexample, Entry
from ..terms import Language
from .choosing import Trial
from .model import Model
from .writing import Written, written

_WORK = WORK * 2 // 5
_TRIALS = 200
_ITERATIONS = [0, 1, 0, 2, 1, 0, 3, 1, 2, 6]  # at which the claim is to fail, in turn
_DIMENSIONS = [1, 1, 2, 1, 1, 1, 2, 1, 1, 2, 3]


def counterexamples(entry: Entry, taken: Sequence[Entry], language: Language) -> list[Counterexample]:
    """A few places at which the step seems to fail while all that is `taken` holds, endless runs first."""
    found: list[Written] = []
    chance = random.Random(0)
    terms = sides(*entry.meant, *(half for each in taken for half in each.meant))
    has_vectors = any("i" in language.varies(e) or e.op in ("sum", "largest") for e in parts(*terms))
    has_k = any("k" in language.varies(e) for e in sides(*entry.meant))
    with suppress(TimeoutError, RecursionError), within(work=_WORK), np.errstate(all="ignore"):
        for attempt in range(_TRIALS):
            n = _DIMENSIONS[attempt % len(_DIMENSIONS)] if has_vectors else 1
            k = _ITERATIONS[attempt % len(_ITERATIONS)] if has_k else 0
            model = Model(entry.scope, language, n)
            reached = Trial(model, taken, chance).refute(entry.meant[0], k)
            if reached is not None and (result := written(model, taken, k, reached)):
                found.append(result)
            wanted = 2 if work_spent() < _WORK // 10 else 1  # a second run may be simpler, if it comes cheap
            if sum(each.is_endless for each in found) >= wanted or len(found) >= 8:
                break
    found.sort(key=lambda each: (not each.is_endless, len(each.place.example.says)))
    return [each.place for each in found[:3]]
