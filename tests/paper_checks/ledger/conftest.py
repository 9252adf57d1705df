import pytest

from paper_checks._cli import main


@pytest.fixture
def shown(tmp_path, capsys):
    def run(text, *arguments):
        (tmp_path / "proof.toml").write_text(text, "utf-8")
        main(["--file", str(tmp_path / "proof.toml"), *arguments])
        return " ".join(capsys.readouterr().out.split())

    return run
