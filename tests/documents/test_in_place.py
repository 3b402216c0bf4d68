"""`correct --in-place` loses nothing of a user's files."""

import os
import subprocess

import pytest
from helpers import COMMAND, assert_refused, posix_only, run, write

import pinyin_lm

WRONG, RIGHT = "建立健全长效机智，我们己经到了。\n", "建立健全长效机制，我们已经到了。\n"

pytestmark = pytest.mark.usefixtures("default_model")


def test_a_file_that_was_saved_meanwhile_is_left_alone(tmp_path):
    file = write(tmp_path / "a.txt", WRONG)
    with pytest.raises(pinyin_lm.InputError, match="changed while"):
        pinyin_lm.correct_file(file, in_place=True, on_change=lambda *_: write(file, "新的一行\n"))
    assert file.read_text("utf-8") == "新的一行\n"
    assert os.listdir(tmp_path) == ["a.txt"]


def test_a_read_only_file_is_left_alone(tmp_path):
    file = write(tmp_path / "a.txt", WRONG)
    file.chmod(0o444)
    assert_refused(run("correct", "--in-place", file), "read-only")
    assert file.read_text("utf-8") == WRONG


@pytest.mark.parametrize("is_linked", [False, True])
@posix_only("Windows has no such owners or modes")
def test_the_owner_the_mode_and_hard_links_stay(tmp_path, is_linked):
    file = write(tmp_path / "a.txt", WRONG)
    file.chmod(0o640)
    if os.geteuid() == 0:
        os.chown(file, 1234, 2345)
    if is_linked:
        os.link(file, tmp_path / "b.txt")
    before = file.stat()
    pinyin_lm.correct_file(file, in_place=True)
    for name in tmp_path.iterdir():
        assert name.read_text("utf-8") == RIGHT
        for field in ("st_uid", "st_gid", "st_mode", "st_nlink"):
            assert getattr(name.stat(), field) == getattr(before, field)


def test_one_bad_file_does_not_stop_a_folder(tmp_path):
    for name in ("a.txt", "b.txt", "c.md", "d.py"):
        write(tmp_path / name, WRONG)
    write(tmp_path / "e.txt", RIGHT)
    (tmp_path / "b.txt").chmod(0o444)
    done = run("correct", "--in-place", tmp_path)
    corrected = [path.name for path in tmp_path.iterdir() if path.read_text("utf-8") == RIGHT]
    assert (done.returncode, sorted(corrected)) == (1, ["a.txt", "c.md", "e.txt"])
    assert all(name in done.stderr for name in ("a.txt: ", "b.txt: left alone", "c.md: ", "d.py"))
    assert "e.txt" not in done.stderr


def test_a_log_that_is_appended_to_is_kept(tmp_path):
    log = write(tmp_path / "log", "第一行\n")
    with open(log, "ab") as appended:
        arguments = ["correct", write(tmp_path / "a.txt", WRONG), "-o", "/dev/stdout"]
        subprocess.run([*COMMAND, *arguments], stdout=appended, check=True, timeout=120)
    assert log.read_text("utf-8") == "第一行\n" + RIGHT
