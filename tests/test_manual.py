"""The manual: its examples run and print what it shows, and it covers the public names."""

import doctest
import importlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
MODULES = {"nlip": ["-m", "nlip"], "paper-checks": ["-m", "paper_checks"], "pytest": ["-m", "pytest"]}
PUBLIC = ["nlip", "paper_checks", "nlip.workspace", "nlip.workspace.record", "nlip.workspace.plots"]
PUBLIC += ["nlip.analysis", "nlip.baselines", "nlip.datasets", "nlip.estimators", "nlip.penalties"]


def examples(page):
    """The language and the text of each block that can be run. A block of `sh` installs or builds."""
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [
        (language, text) for language, text in blocks if language in ("python", "pycon", "console", "toml")
    ]


def output_of(command):
    """What a terminal would show at the end, without progress bars. It needs no shell."""
    program, *arguments = shlex.split(command.replace("\\\n", " "), comments=True)
    if program == "cat":
        return Path(*arguments).read_text("utf-8")
    if program == "cp":
        shutil.copy(*arguments)
        return ""
    words = [sys.executable, *([] if program == "python" else MODULES[program]), *arguments]
    quiet = os.environ | {"TQDM_DISABLE": "1", "PYTHONUTF8": "1"}
    done = subprocess.run(words, env=quiet, capture_output=True, encoding="utf-8", timeout=600)
    return done.stdout + done.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    """In order, in one folder. A block whose first line is `# NAME.EXT` is saved under that name."""
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in examples(page):
        if saved := re.match(r"# ([\w-]+\.\w+)\n", text):
            Path(saved[1]).write_text(text, "utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "pycon":
            session = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(session, clear_globs=False).failed
            names = session.globs
        elif language == "console":
            for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
                found = output_of(command)
                assert doctest.OutputChecker().check_output(shown, found, FLAGS), f"$ {command}\n{found}"


def test_the_readmes_links_lead_somewhere():
    """Sphinx checks those of the other pages."""
    targets = re.findall(r"\]\((?!http)([\w./-]+)(?:#[^)]*)?\)", PAGES[0].read_text("utf-8"))
    assert targets and [target for target in targets if not (ROOT / target).exists()] == []


def test_the_manual_builds_without_a_warning_and_has_every_public_name(tmp_path):
    build = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", str(DOCS), str(tmp_path)]
    done = subprocess.run(build, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stderr
    reference = "".join(page.read_text("utf-8") for page in tmp_path.glob("api/*.html"))
    names = [f"{module}.{name}" for module in PUBLIC for name in importlib.import_module(module).__all__]
    assert [name for name in names if not re.search(rf'id="(module-)?{name}"', reference)] == []
    assert "<math" in (tmp_path / "index.html").read_text("utf-8") and (tmp_path / "searchindex.js").exists()


def test_no_docstring_or_message_points_to_the_docs_which_a_wheel_lacks():
    sources = [path for package in ("nlip", "paper_checks") for path in (ROOT / package).rglob("*.py")]
    assert [path.name for path in sources if re.search(r"docs/[\w-]+\.md", path.read_text("utf-8"))] == []


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in DOCS.glob("*.md")) <= 20_000
