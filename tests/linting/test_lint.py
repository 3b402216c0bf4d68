"""`pinyin-lm lint`, as a writer, a hook and a CI job use it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from helpers import COMMAND, ROOT, assert_refused, posix_only, require, require_programs, run

from pinyin_lm.linting.settings import SettingsFinder
from pinyin_lm.linting.walking import Walker

DOUBLED = "这是仓库的的备用钥匙。\n"
MISSING = "中华人民和国成立了。\n"
RIGHT = "今天天气很好。\n"


@pytest.fixture
def folder(tmp_path, monkeypatch, default_model):
    (tmp_path / ".git").mkdir()  # so that no settings above it apply
    monkeypatch.chdir(tmp_path)
    return tmp_path


def files(**contents):
    """A name's underscore is its dot."""
    save({name.replace("_", "."): text for name, text in contents.items()})


def save(contents):
    for name, text in contents.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())


def findings(*arguments):
    done = run("lint", "--json", *arguments)
    assert done.returncode in (0, 3), done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def git(*arguments, **options):
    require_programs("git")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    command = ["git", *identity, *arguments]
    return subprocess.run(command, check=True, capture_output=True, **options).stdout


def test_a_finding_shows_its_place_line_proposal_and_confidence(folder):
    files(a_md=f"# Title\n\nIn *Git*: {DOUBLED}\n```\n{DOUBLED}```\n", b_txt=RIGHT, c_py=DOUBLED)
    done = run("lint")
    heading, line, marks = done.stdout.splitlines()
    assert done.returncode == 3
    assert heading.startswith("a.md:3:15: 的的 → 的 (doubled, ") and heading.endswith("%)")
    assert (line, marks) == (f"    In *Git*: {DOUBLED.strip()}", " " * 22 + "^^")
    assert "1 finding in 2 files" in done.stderr and "Passed over 1 file" in done.stderr
    assert DOUBLED in Path("a.md").read_text("utf-8")
    assert run("lint", "b.txt").returncode == 0
    assert run("lint", "-", stdin=DOUBLED).returncode == 3


def test_a_bad_file_does_not_stop_the_others(folder):
    files(a_txt=b"%PDF-1.4", b_txt=DOUBLED)
    done = run("lint")
    assert done.returncode == 1 and "a.txt" in done.stderr and "b.txt:1:5" in done.stdout
    assert_refused(run("lint", "nothing"), "nothing")


def test_the_files_are_those_that_git_keeps(folder):
    git("init")
    names = ["a.md", "b.txt", "out/a.md", "doc/a.md", "doc/b.txt", "doc/old/a.md", "doc/草稿 1.md"]
    save(dict.fromkeys([*names, "doc/keep.txt", "own.md", "lib/out.md", "lib/out/a.md"], RIGHT))
    save({".gitignore": "*.txt\n/out\n!out/a.md\nout/\n", ".git/info/exclude": "own.md\n"})
    save({"doc/.gitignore": "!keep.txt\nold/\n草稿*\n"})
    for start in (".", "doc", "lib"):
        listed = git("ls-files", "-z", "--others", "--exclude-standard", start).decode().split("\0")
        kept = sorted(name for name in listed if name and ".gitignore" not in name)
        targets = Walker(SettingsFinder(None, lambda settings: settings)).targets([start])
        assert sorted(target.path for target in targets) == kept


def test_the_nearest_settings_apply(folder):
    settings = """exclude = ["old/"]\nwords = ["人民和国"]\n[rules]\n"帐号" = "账号"\n"""
    settings += '"因特" = "因特网"\ngithub = "GitHub"\n'
    save({"pinyin-lm.toml": settings, "book/.pinyin-lm.toml": 'ignore = ["doubled"]'})
    text = f"{MISSING}\n{DOUBLED}\n因特网上的帐号在 github 和 githubs，`帐号`。\n"
    save(dict.fromkeys(["a.md", "old/a.md", "book/a.md"], text))
    found = [(each["file"], each["kind"], each["text"]) for each in findings()]
    assert found[:3] == [
        ("a.md", "doubled", ""),
        ("a.md", "rule", "账号"),
        ("a.md", "rule", "GitHub"),
    ]
    assert found[3] == (str(Path("book/a.md")), "missing", "共")
    assert not {"doubled", "rule"} & {kind for _, kind, _ in found[3:]}
    assert findings("old/a.md") == []  # as a hook names it


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("treshold = 0.5", ["treshold", "try threshold"]),
        ("threshold = 2", ["at most 1"]),
        ('words = "北京"', ["a list"]),
        ('ignore = ["de"]', ["the kinds are"]),
        ('[rules]\n帐号 = "账号"', ["line 2", "quotation marks"]),
        ('[rules]\n"帐号" = "账号"\ncareful = true', ["above that line"]),
    ],
)
def test_bad_settings_get_one_message(settings, words, folder):
    save({"pinyin-lm.toml": settings, "a.txt": RIGHT})
    assert_refused(run("lint"), "pinyin-lm.toml", *words)


def test_a_comment_silences_a_line(folder):
    same, following = "<!-- pinyin-lm: ignore -->", "<!-- pinyin-lm: ignore-next-line -->"
    files(a_md=f"{DOUBLED.strip()} {same}\n\n{following}\n{DOUBLED}\n{DOUBLED}")
    assert [each["line"] for each in findings()] == [6]


def test_review_lists_weak_suspects_last_and_does_not_fail_for_them(folder):
    files(a_txt=f"这两张照片一摸一样。\n\n{MISSING}")
    found = findings("--review", "--threshold", "0.95")
    assert [(each["text"], each["is_weak"]) for each in found] == [("共", False), ("模", True)]
    assert run("lint", "--review", "--threshold", "1").returncode == 0


def test_git_applies_the_diff(folder):
    git("init")
    names = ["第 1 章.md", 'a"b.txt']
    save(dict.fromkeys(names, f"\ufeff{DOUBLED}\n{MISSING.strip()}".replace("\n", "\r\n")))
    done = subprocess.run([*COMMAND, "lint", "--diff"], capture_output=True)
    assert done.returncode == 3
    git("apply", input=done.stdout)
    right = "\ufeff这是仓库的备用钥匙。\r\n\r\n中华人民共和国成立了。"
    assert [Path(name).read_bytes().decode() for name in names] == [right] * 2


@posix_only("Windows allows no such name")
def test_a_files_text_cannot_become_a_command(folder):
    save({"a,b:\n::error::%.txt": f"\x1b[2J{DOUBLED}"})
    (line,) = run("lint", "--output-format", "github").stdout.splitlines()
    assert line.startswith("::warning title=pinyin-lm (doubled),file=a%2Cb%3A")
    assert line.count("::") == 2 and ",line=1,endLine=1,col=9,endColumn=9::" in line
    shown = run("lint").stdout
    assert "\x1b" not in shown and len(shown.splitlines()) == 3


def test_several_processes_give_the_same_findings(folder):
    save({f"{number}.txt": "filler\n" * 6000 + DOUBLED for number in range(4)})
    assert len(findings("--jobs", "2")) == 4
    assert findings("--jobs", "2") == findings("--jobs", "1")


def test_one_key_accepts_or_rejects_each_on_a_terminal(folder):
    pty = require("pty")
    files(a_txt=f"{DOUBLED}\n{MISSING}".encode("gb18030"), b_txt=DOUBLED)
    ours, theirs = pty.openpty()
    command = [*COMMAND, "lint", "--interactive", "--encoding", "gb18030", "a.txt"]
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=subprocess.PIPE) as process:
        for key in (b"n", b"y"):
            shown = b""
            while not shown.endswith(b"stop "):
                shown += os.read(ours, 4096)
            os.write(ours, key)
        assert process.wait(60) == 0
    os.close(ours)
    os.close(theirs)
    assert Path("a.txt").read_text("gb18030") == f"{DOUBLED}\n中华人民共和国成立了。\n"
    assert run("lint", "--interactive", "b.txt", stdin="q").returncode == 3
    assert Path("b.txt").read_text("utf-8") == DOUBLED


def test_pre_commit_runs_the_hook(folder, tmp_path_factory):
    """The hook is as it ships, but uses this environment: to build its own would take minutes."""
    require("pre_commit")
    hooks = tmp_path_factory.mktemp("hooks")
    shutil.copy(ROOT / ".pre-commit-hooks.yaml", hooks)
    for command in (["init"], ["add", "."], ["commit", "-m", "hook"]):
        git(*command, cwd=hooks)
    revision = git("rev-parse", "HEAD", cwd=hooks).decode().strip()
    hook = {"id": "pinyin-lm", "language": "system"}
    config = {"repos": [{"repo": str(hooks), "rev": revision, "hooks": [hook]}]}
    save({".pre-commit-config.yaml": yaml.safe_dump(config), "a.md": DOUBLED, "a.py": DOUBLED})
    git("init")
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = os.environ | {"PRE_COMMIT_HOME": str(hooks / "cache"), "PATH": path}

    def pre_commit():
        git("add", ".")
        command = [sys.executable, "-m", "pre_commit", "run"]
        return subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")

    failed = pre_commit()
    assert failed.returncode == 1 and "a.md:1:5" in failed.stdout and "a.py" not in failed.stdout
    save({"a.md": RIGHT})
    assert pre_commit().returncode == 0
