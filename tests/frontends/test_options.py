"""An option of the front ends' commands that does nothing gets a warning that names it."""

import pytest
from helpers import require, run

BOTH_FUZZY = ["--fuzzy", "--fuzzy-sounds", "z/zh"]


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        (BOTH_FUZZY, ["--fuzzy"]),
        (["--scheme", "zhuyin", "--comma-pages"], ["--comma-pages"]),
        (["--fuzzy", "--comma-pages"], []),
    ],
)
def test_the_engine(desktop, stand_in_model, options, unused):
    done = run("engine", "--model", stand_in_model, *options, env=desktop)
    assert done.returncode == 0
    assert [line.split()[2] for line in done.stderr.splitlines()] == unused


@pytest.mark.parametrize("command", [["fcitx5", "install"], ["ibus", "install", "--user"]])
def test_the_installers(desktop, stand_in_model, command):
    without_a_compiler = desktop | {"PATH": ""}
    done = run(*command, "--model", stand_in_model, *BOTH_FUZZY, env=without_a_compiler)
    assert done.stderr.count("--fuzzy has no effect") == 1


def test_the_server(tmp_path):
    require("fastapi")
    done = run("serve", "--port", 0, "--model", tmp_path / "missing.plm", *BOTH_FUZZY)
    assert done.stderr.count("--fuzzy has no effect") == 1
