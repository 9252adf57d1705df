import os
import subprocess
import sys
import tempfile

import nbformat
import pytest


def pytest_configure(config):
    """Keep the tests' certificates out of the user's cache, and the user's out of the tests."""
    if "PAPER_CHECKS_CACHE" not in os.environ:
        folder = tempfile.TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ["PAPER_CHECKS_CACHE"] = folder.name


@pytest.fixture
def notebook(tmp_path):
    """Write a notebook from a parameters cell and code cells, and return its path."""

    def write(parameters, *code, name="mine"):
        cells = [nbformat.v4.new_code_cell(source) for source in (parameters, *code)]
        cells[0].metadata["tags"] = ["parameters"]
        path = tmp_path / f"{name}.ipynb"
        nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
        return path

    return write


@pytest.fixture
def command(tmp_path):
    """Run `nlip` in a process of its own, in tmp_path."""

    def run(*arguments, **environment):
        return subprocess.run(
            [sys.executable, "-m", "nlip", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=300,
        )

    return run


@pytest.fixture
def peer_logistic():
    """scikit-learn's logistic regression, whose newer releases take alpha = 1/C."""
    from sklearn.linear_model import LogisticRegression

    newer = "alpha" in LogisticRegression().get_params()
    return lambda C, **more: LogisticRegression(**({"alpha": 1 / C} if newer else {"C": C}), **more)
