"""A missing extra gives a command that works for the way the project was installed."""

import json
import shlex
import shutil
import sys

import pytest
from helpers import ROOT, write

from pinyin_lm import errors

METADATA = """Metadata-Version: 2.4
Name: pinyin-lm
Version: 0.1.0
Requires-Dist: numpy>=1.24
Requires-Dist: eyes<2,>=1.2; extra == "ocr"
Requires-Dist: lens; extra == 'ocr'
Requires-Dist: pens>=3; extra == "plot"
Requires-Dist: pytest>=8; extra == "test"
Requires-Dist: pinyin-lm[ocr,plot]; extra == "test"
"""
REQUIREMENTS = ["eyes<2,>=1.2", "lens"]
PYTHON = "/my env/bin/python"
GIT = {"vcs_info": {"vcs": "git", "commit_id": "0a1b2c", "requested_revision": "main"}}
ARCHIVE = {"archive_info": {}}


@pytest.fixture(autouse=True)
def record(tmp_path, monkeypatch):
    """The package seems to be in a site-packages of its own. Gives the path of its record."""
    info = tmp_path / "site" / "pinyin_lm-0.1.0.dist-info"
    info.mkdir(parents=True)
    write(info / "METADATA", METADATA)
    monkeypatch.setattr(errors, "__file__", str(info.parent / "pinyin_lm" / "errors.py"))
    monkeypatch.setattr(sys, "executable", PYTHON)
    monkeypatch.setattr(shutil, "which", lambda _: None)
    return info / "direct_url.json"


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "张 三's $code"
    folder.mkdir()
    shutil.copy(ROOT / "pyproject.toml", folder)
    return folder


def command():
    return str(errors.missing_extra("reading", "ocr")).partition(" with: ")[2]


def arguments():
    words = shlex.split(command())
    assert words[:4] == [PYTHON, "-m", "pip", "install"]
    return words[4:]


@pytest.mark.parametrize(("info", "flags"), [({}, []), ({"editable": True}, ["--editable"])])
def test_a_checkout(record, checkout, info, flags):
    write(record, json.dumps({"url": checkout.as_uri(), "dir_info": info}))
    assert arguments() == [*flags, f"{checkout}[ocr]"]
    (checkout / "pyproject.toml").unlink()
    assert arguments() == REQUIREMENTS


def test_a_checkout_run_in_place(checkout, monkeypatch):
    monkeypatch.setattr(errors, "__file__", str(checkout / "pinyin_lm" / "errors.py"))
    assert arguments() == ["--editable", f"{checkout}[ocr]"]


def test_a_copy_inside_another_project_does_not_install_that_project(record):
    write(record.parent.parent / "pyproject.toml", '[project]\nname = "other"\n')
    assert arguments() == REQUIREMENTS


@pytest.mark.parametrize(
    ("url", "rest", "shown"),
    [
        ("https://a.example/p.git", GIT, "git+https://a.example/p.git@0a1b2c"),
        ("https://me:se@cret@a.example:8/p", GIT, "git+https://a.example:8/p@0a1b2c"),
        ("https://token@a.example/p", GIT, "git+https://a.example/p@0a1b2c"),
        ("ssh://git@a.example/p", GIT, "git+ssh://git@a.example/p@0a1b2c"),
        ("ssh://git:secret@a.example/p", GIT, "git+ssh://a.example/p@0a1b2c"),
        (
            "https://a.example/p",
            GIT | {"subdirectory": "lm"},
            "git+https://a.example/p@0a1b2c#subdirectory=lm",
        ),
        ("https://me:secret@a.example/p.tar.gz", ARCHIVE, "https://a.example/p.tar.gz"),
    ],
)
def test_a_url_is_given_without_credentials(record, url, rest, shown):
    write(record, json.dumps({"url": url, **rest}))
    assert arguments() == [f"pinyin-lm[ocr] @ {shown}"]


@pytest.mark.parametrize(
    ("name", "rest", "shown"),
    [("pinyin_lm-0.1.0-py3-none-any.whl", ARCHIVE, "{}"), ("clone", GIT, "git+{}@0a1b2c")],
)
def test_a_wheel_or_repository_on_disk(record, checkout, name, rest, shown):
    url = write(checkout / name, "").as_uri()
    write(record, json.dumps({"url": url, **rest}))
    assert arguments() == [f"pinyin-lm[ocr] @ {shown.format(url)}"]
    (checkout / name).unlink()
    assert arguments() == REQUIREMENTS


@pytest.mark.parametrize(
    "text",
    [
        None,
        "{",
        "[]",
        '{"url": 7}',
        '{"url": "nowhere"}',
        '{"url": "https://a.example/p", "vcs_info": {"vcs": "git"}}',
        '{"url": "https://a.example/p.whl?token=secret", "archive_info": {}}',
    ],
)
def test_an_origin_that_cannot_be_used_gives_the_requirements(record, text):
    if text:
        write(record, text)
    assert arguments() == REQUIREMENTS


def test_with_no_metadata_it_asks_for_a_checkout(monkeypatch):
    monkeypatch.setattr("importlib.metadata.distributions", lambda **_: [])
    assert arguments() == [".[ocr]"]
    assert "from a checkout" in str(errors.missing_extra("reading", "ocr"))


def test_requirements_never_name_the_project_itself():
    assert errors.extra_requirements("test") == ["pytest>=8", *REQUIREMENTS, "pens>=3"]


def test_an_environment_without_pip_uses_uv(monkeypatch):
    monkeypatch.setitem(sys.modules, "pip", None)
    monkeypatch.setattr(shutil, "which", lambda name: name)
    assert shlex.split(command()) == ["uv", "pip", "install", "--python", PYTHON, *REQUIREMENTS]


def test_windows_gets_double_quotes(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "executable", r"C:\env\python.exe")
        line = command()
    assert line == r'C:\env\python.exe -m pip install "eyes<2,>=1.2" lens'
