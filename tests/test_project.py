"""The repository's own consistency."""

import json
import subprocess
import sys
import tomllib
from importlib.metadata import distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import nlip
import paper_checks
from nlip.workspace._cli import main as nlip_main
from paper_checks._cli import main as paper_checks_main

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def text(path):
    return path.read_text(encoding="utf-8")


def test_environment_yml_is_in_step():
    *conda, pip = yaml.safe_load(text(ROOT / "environment.yml"))["dependencies"]
    extras = PROJECT["optional-dependencies"]
    wanted = {*PROJECT["dependencies"], *extras["test"], *extras["jupyter"]}
    assert set(conda) == wanted | {"python" + PROJECT["requires-python"], "pip"}
    assert pip == {"pip": ["--editable ."]}


def test_every_requirement_is_pinned_within_its_bounds():
    lines = [line.split("==") for line in text(ROOT / "constraints.txt").splitlines() if line[0] != "#"]
    pins = {canonicalize_name(name): version for name, version in lines}
    for group in [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]:
        for requirement in map(Requirement, group):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_pins_install_on_every_python_that_is_promised():
    """As far as the installed packages say. Debian 12 has Python 3.11.2."""
    pins = text(ROOT / "constraints.txt").lower().splitlines()
    installed = [each for each in distributions() if f"{each.name}=={each.version}".lower() in pins]
    needs = {each.name: SpecifierSet(each.metadata.get("Requires-Python", "")) for each in installed}
    for python in ("3.11.0", "3.12.0", "3.13.0"):
        assert [name for name in needs if python not in needs[name]] == []


def test_the_tests_are_collected_without_what_windows_lacks():
    """The libraries are loaded first, as they ask which system they are on."""
    script = """
import os, signal, sys
import distributed, matplotlib.pyplot, papermill, pytest, sklearn.utils.estimator_checks
del signal.SIGKILL, signal.SIGALRM, os.killpg, os.geteuid
sys.modules.update(fcntl=None, resource=None, pwd=None, pty=None)
sys.exit(pytest.main(["--collect-only", "-q", "--assert=plain", "tests"]))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stdout[-3000:]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_notebooks_give_nbval_something_to_compare(path):
    cells = [cell for cell in json.loads(text(path))["cells"] if cell["cell_type"] == "code"]
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    tags = [tag for cell in cells for tag in cell["metadata"].get("tags", []) if tag != "folded"]
    assert tags == ["parameters"]
    assert outputs and {output.get("name") for output in outputs} <= {None, "stdout"}
    assert "NBVAL" not in "".join(line for cell in cells for line in cell["source"])
    assert path == NOTEBOOKS[0] or f"({path.name})" in text(NOTEBOOKS[0])


def test_one_version_everywhere(capsys):
    citation = yaml.safe_load(text(ROOT / "CITATION.cff"))
    assert nlip.__version__ == paper_checks.__version__ == citation["version"] == PROJECT["version"]
    for command, main in (("nlip", nlip_main), ("paper-checks", paper_checks_main)):
        with pytest.raises(SystemExit, match="0"):
            main(["--version"])
        assert capsys.readouterr().out == f"{command} {PROJECT['version']}\n"
