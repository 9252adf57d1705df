"""Lower the best known values of best_known.json by a long search: python benchmarks/best_known.py TABLE ...

Each round is a thorough path with the columns in a random order, on the table's grid with random values of
λ mixed in, some of them below its end.
"""

import json
import sys
from dataclasses import replace

import numpy as np
from _tables import BEST_KNOWN, best_known, grid, load

import nlip

ROUNDS = 2

if __name__ == "__main__":
    for name in sys.argv[1:]:
        instance, known, rng = load(name), best_known(), np.random.default_rng()
        lams = grid(name, instance, 0.5)
        best = np.array(known.get(name, {}).get("best", [np.inf] * len(lams)))
        for _ in range(ROUNDS):
            shuffled = replace(instance, A=instance.A[:, rng.permutation(instance.A.shape[1])])
            others = np.exp(rng.uniform(np.log(lams[-1] / 2), np.log(lams[0]), len(lams) // 2))
            steps = nlip.path(shuffled.problem(1, 0.5), [*lams, *others], thorough=True)
            best = np.minimum(best, [step.fun for step in steps[: len(lams)]])
        known[name] = {"top": lams[0], "best": [float(f"{fun:.9g}") for fun in best]}
        lines = [f" {json.dumps(table)}: {json.dumps(entry)}" for table, entry in known.items()]
        BEST_KNOWN.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
