"""No key reads a whole profile: removals, erased picks, second fields and large imports."""

from itertools import islice, product

import pytest
from helpers import write
from ime.test_keys import Field

from pinyin_lm import Composer, Profile
from pinyin_lm.ime import keysyms, learning
from pinyin_lm.ime.settings import CandidateSettings
from pinyin_lm.ime.storage import tables


@pytest.fixture
def rows_read(monkeypatch):
    counts, rows_after = [], tables.rows_after

    def counting(*arguments):
        rows = rows_after(*arguments)
        counts.append(len(rows))
        return rows

    monkeypatch.setattr(tables, "rows_after", counting)
    return counts


def first(composer, keys):
    composer.reset()
    composer.type(keys)
    return composer.text


def test_forgetting_and_a_second_field_read_nothing_again(tmp_path, rows_read):
    for word in ("章珂昕", "禾砚"):
        Profile(tmp_path).add(word)
    composer = Composer(tmp_path)
    rows_read.clear()
    second = Composer(tmp_path)
    assert first(second, "zhangkexin") == "章珂昕" and second.forget(0)
    assert (first(composer, "zhangkexin") != "章珂昕", first(composer, "heyan")) == (True, "禾砚")
    assert sum(rows_read) == 0 and [word.text for word in Profile(tmp_path).words()] == ["禾砚"]


def test_a_large_import_is_read_between_keys(tmp_path, rows_read, monkeypatch):
    composer = Composer(tmp_path)
    refresh = learning.Memory.refresh
    monkeypatch.setattr(learning.Memory, "refresh", lambda memory, _: refresh(memory, 0))
    words = islice(product("安白成东方高海金兰明南平山天文西阳中", repeat=3), 3500)
    text = "".join("".join(word) + "\n" for word in words) + "龠禾砚\n"
    Profile(tmp_path).import_words(write(tmp_path / "list", text))
    composer.type("y")
    assert sum(rows_read) == CandidateSettings.rows_per_page
    while composer.pause() is not None:
        pass
    assert sum(rows_read) == 3501 and first(composer, "yueheyan") == "龠禾砚"


def test_a_pick_that_is_erased_at_once_is_not_learned(tmp_path):
    field = Field(tmp_path)
    field.press("women ")
    before = Profile(tmp_path).words()
    usual = field.press(keysyms.ENTER, "shi").candidates
    field.press("3", keysyms.BACKSPACE, keysyms.BACKSPACE)
    assert [word.text for word in Profile(tmp_path).words()] == [word.text for word in before]
    assert field.press("shi").candidates == usual
    field.press("3", "a", keysyms.BACKSPACE, keysyms.BACKSPACE)
    assert usual[2] in [word.text for word in Profile(tmp_path).words()]


def test_an_imported_word_is_written_in_traditional_characters(tmp_path):
    Profile(tmp_path).import_words(write(tmp_path / "list", "兴澜电机\n"))
    assert first(Composer(tmp_path, traditional=True), "xinglandianji") == "興瀾電機"


def test_an_export_brings_back_phrases_and_words_with_letters(tmp_path):
    old, new = Profile(tmp_path / "old"), Profile(tmp_path / "new")
    old.add("T恤")
    old.add_phrase("dz", "=1+1\t“颐和园路”\n# 5号")
    old.export_words(tmp_path / "export")
    assert new.import_words(tmp_path / "export") == (2, [])
    assert (new.phrases(), new.words()[0][:2]) == (old.phrases(), ("T恤", "T xu"))
