"""The certificates that come with the package answer all the paper's questions, and are not needed."""

import os
import subprocess
import sys

from paper_checks import Ledger, _store
from paper_checks._claims.refresh import ask_everything


def test_the_shipped_store_is_not_stale():
    class Shipped(_store.Store):
        def keep(self, key, value):
            raise AssertionError(f"run `make certificates`, as the store lacks {key:.300}")

    with _store.using(Shipped(_store.SHIPPED)):
        assert ask_everything().unexpected == ()


def test_a_fresh_search_of_the_whole_paper_gives_the_same_verdicts():
    def verdicts():
        ledger = Ledger()
        return [(row.id, row.status, row.false) for row in ledger.rows], ledger.standings

    with _store.using(_store.Store()) as store:
        fresh = verdicts()
    assert len(store.kept) > len(fresh[0])
    assert fresh == verdicts()


def test_a_replay_needs_neither_sympy_nor_the_search():
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['sympy', 'numpy', 'scipy']))\n"
        "from paper_checks._cli import main\n"
        "sys.exit(main([]) or main(['33']) or main(['--json']) or main(['--all']))"
    )
    environment = os.environ | {"PAPER_CHECKS_CACHE": ""}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
