"""The file of settings, and the rescorer's turn during a pause."""

import threading

import pytest
from helpers import write
from ime.test_keys import Field

from pinyin_lm import InputWarning, Word
from pinyin_lm.ime import keysyms, pauses
from pinyin_lm.ime.preferences import Preferences, SettingsFile


def test_a_change_holds_from_the_next_composition(tmp_path):
    field = Field(path=tmp_path / "settings")
    field.press("nihao ")
    write(
        tmp_path / "settings", "# mine\nScheme=xiaohe\npage_size = 2\nPageKeys=[]\nChoiceKeys=;'\n"
    )
    view = field.press("ui")
    assert len(view.candidates) == 3  # one beyond the page
    expected = field.press("]").candidates[3]
    field.press(";")
    assert field.text == "你好" + expected


def test_a_toggle_keeps_the_keys_and_the_rest_of_the_file(tmp_path):
    path = write(tmp_path / "settings", "# mine\nPageSize=5\n")
    field = Field(path=path)
    field.press("zhongguo")
    field.press("F", state=keysyms.CONTROL | keysyms.SHIFT)
    field.press(".", state=keysyms.CONTROL)
    field.press(",")
    assert field.text == "中國,"
    assert path.read_text() == "# mine\nPageSize=5\nTraditional=True\nPunctuation=False\n"


@pytest.mark.parametrize(
    "line", ["PageSize=12", "Colour=red", "Emoji=yes", "Scheme=wubi", "PageKeys=a"]
)
def test_a_bad_line_is_named_and_left_out(tmp_path, line):
    settings = SettingsFile(write(tmp_path / "settings", f"Tones=False\n{line}\n"))
    with pytest.warns(InputWarning, match="line 2"):
        assert settings.current() == Preferences(tones=False)


def test_only_a_pause_changes_the_list(monkeypatch):
    may_answer = threading.Event()

    def answer(reading):
        may_answer.wait(10)
        reading.words = [Word("我", 0, 2), Word("哎", 2, 4), Word("背景", 4, 11)]

    monkeypatch.setattr(pauses, "is_installed", lambda: True)
    monkeypatch.setattr(pauses.Reading, "run", answer)
    field = Field()
    shown = field.press("woaibeijing")
    field.keys.pause()
    assert field.keys.pause_after and field.keys.view() == shown
    may_answer.set()
    field.keys._composer._rescoring.join()
    assert field.keys.view() == shown
    field.keys.pause()
    better = field.keys.view()
    assert (better.preedit, better.candidates[:2]) == (shown.preedit, ["我哎背景", "我爱北京"])
    field.press(" ")
    assert field.text == "我哎背景"
