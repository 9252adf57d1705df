"""The script behind `make coq`, on developments of a few lines. `make coq` runs it on the real one."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "paper_checks" / "coq" / "check.sh"
SHELL = shutil.which("sh")
STATEMENTS = """
Definition findings := 1 + 1 = 2.
Definition iterates_are_feasible := True.
Definition not_vacuous := True.
"""
FINDINGS = """
Require Import Statements.
Definition all_iterates_are_feasible := I.
Definition neither_is_vacuous := I.
"""
PROOF = "Theorem all_findings : findings. Proof. reflexivity. Qed."

pytestmark = pytest.mark.skipif(SHELL is None, reason="needs a POSIX shell")


def run(script, *options, **environment):
    command = [SHELL, str(script), *options]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=300)


@pytest.fixture
def check(tmp_path):
    """Run the script and the real Audit.v with the given end of Findings.v, and any further files."""
    source, scratch = tmp_path / "with a space", tmp_path / "scratch"
    source.mkdir()
    scratch.mkdir()
    shutil.copy(SCRIPT, source)
    shutil.copy(SCRIPT.with_name("Audit.v"), source)

    def check(proof, **others):
        for name, text in {"Statements": STATEMENTS, "Findings": FINDINGS + proof, **others}.items():
            (source / f"{name}.v").write_text(text + "\n")
        before = set(source.iterdir())
        result = run(source / "check.sh", "--if-installed", TMPDIR=str(scratch))
        if result.stdout.startswith("SKIPPED"):
            pytest.skip("needs Coq and Coquelicot")
        assert set(source.iterdir()) == before
        assert list(scratch.iterdir()) == []
        return result

    return check


def test_a_proof_passes_and_its_axioms_are_shown(check):
    result = check("Require Classical_Prop. " + PROOF)
    assert result.returncode == 0
    assert result.stdout.partition("PASSED")[2].splitlines()[1:] == ["    Coq.Logic.Classical_Prop.classic"]


SEALED = """
Module Type Claim. Parameter proof : findings. End Claim.
Module Sealed : Claim. Lemma proof : findings. Admitted. End Sealed.
Definition all_findings := Sealed.proof.
"""
UNGUARDED = "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n. "


@pytest.mark.parametrize(
    ("proof", "named"),
    [
        ("Theorem all_findings : findings. Admitted.", "Findings.all_findings"),
        ("Axiom wish : findings. Definition all_findings := wish.", "Findings.wish"),
        (SEALED, "Sealed.proof"),
        (UNGUARDED + PROOF, "Findings.loop"),
        ("Require ProofIrrelevance. " + PROOF, "proof_irrelevance"),
        ("Theorem all_findings : 1 + 1 = 3. Proof. reflexivity. Qed.", "Findings.v does not compile"),
        ("Definition findings := 0 = 0. " + PROOF, "Audit.v does not compile"),
    ],
    ids=["admitted", "axiom", "in a module", "unguarded", "a library's axiom", "false", "another statement"],
)
def test_anything_less_fails_with_its_cause(check, proof, named):
    result = check(proof)
    assert result.returncode == 1
    assert named in result.stderr.partition("FAILED")[2]
    assert "PASSED" not in result.stdout


def test_an_admitted_lemma_fails_even_in_a_file_that_nothing_loads(check):
    result = check(PROOF, Spare="Lemma later : False. Admitted.")
    assert result.returncode == 1
    assert "Spare.later" in result.stderr


def test_without_coq_it_says_what_to_install(tmp_path):
    needed = run(SCRIPT, PATH=str(tmp_path))
    assert needed.returncode == 1
    assert "apt install coq libcoq-coquelicot" in needed.stderr

    optional = run(SCRIPT, "--if-installed", PATH=str(tmp_path))
    assert optional.returncode == 0
    assert optional.stdout.startswith("SKIPPED")


def test_coq_without_coquelicot_is_told_apart_from_a_failed_proof(tmp_path):
    for tool in ("coqc", "coqdep", "coqchk"):
        (tmp_path / tool).write_text("#!/bin/sh\nexit 1\n")
        (tmp_path / tool).chmod(0o755)
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    assert run(SCRIPT, PATH=path).returncode == 1
    assert "cannot load the library Coquelicot" in run(SCRIPT, "--if-installed", PATH=path).stdout
