"""Do classical proofs pass as a textbook prints them, and do their wrong twins fail?

Run: python benchmarks/textbook_proofs.py [FILE]...

Each file in proofs/ ends with a comment that makes its twin, by changing one claim:

    # Wrong twin: in STEP, write `NEW` for `OLD`.

Those in proofs/independent/ were written by a model from the manual alone. Nothing is taken from a store.
Times are CPU seconds, and include the standing. The exit status is 1 if a twin passes.
"""

import re
import sys
import time
import tomllib
from pathlib import Path

from paper_checks import Proof, ProofError, _store

FOLDER = Path(__file__).with_name("proofs")
_TWIN = re.compile(r"^# Wrong twin: in (\S+), write `(.+)` for `(.+)`\.$", re.MULTILINE)


def twin(text: str) -> tuple[str, str]:
    """The id of the wrong step, and the text of the wrong proof."""
    found = _TWIN.search(text)
    if found is None:
        raise ValueError("the file does not say what its wrong twin is")
    id, new, old = found.groups()
    before, heading, after = text[: found.start()].partition(f'id = "{id}"')
    if old not in after.partition("[[step]]")[0]:
        raise ValueError(f"the step {id} does not have {old!r}")
    return id, before + heading + after.replace(old, new, 1)


def of_the_proof(text: str) -> str:
    try:
        proof = Proof(tomllib.loads(text))
    except ProofError as error:
        return f"refused: {error}"
    if broken := [row.id for row in proof.unexpected]:
        return f"fails at {', '.join(broken)}"
    return "passes" if all(each.standing != "open" for each in proof.standings) else "is open"


def of_the_twin(text: str) -> str:
    id, wrong = twin(text)
    proof = Proof(tomllib.loads(wrong))
    row = proof[id]
    if row.status != "refuted":
        return "PASSES" if row.status == "proved" else "undecided"
    if row.false:
        return "false, on a real run"
    place = row._refutation.place if row._refutation else None
    left_out = {each.id for each in proof.rows if each.kind == "assumption"} & set(row.unchecked)
    if place and left_out <= set(place.example.meets):  # all the assumptions hold for as long as it is read
        return "fails on a short real run"
    return "does not follow"


def main(paths: list[Path]) -> int:
    twins = []
    print("| Proof | Verdict | Seconds | Its wrong twin | Seconds |\n|---|---|---|---|---|")
    for path in paths:
        cells = [path.stem.replace("_", " ")]
        for judge in (of_the_proof, of_the_twin):
            start = time.process_time()
            with _store.using(_store.Store()):
                cells += [judge(path.read_text(encoding="utf-8")), f"{time.process_time() - start:.1f}"]
        twins.append(cells[3])
        print(f"| {' | '.join(cells)} |", flush=True)
    real = sum("real run" in each for each in twins)
    print(f"\n{twins.count('PASSES')} of {len(twins)} twins pass, and {real} get a real counterexample.")
    return 1 if "PASSES" in twins else 0


if __name__ == "__main__":
    sys.exit(main([Path(each) for each in sys.argv[1:]] or sorted(FOLDER.rglob("*.toml"))))
