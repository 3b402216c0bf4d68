import pytest
from helpers import write

import pinyin_lm
from pinyin_lm.text import scripts


def test_files_in_the_working_folder_do_not_configure_opencc(tmp_path, monkeypatch):
    for name in ("t2s.json", "s2tw.json"):
        write(tmp_path / name, "{}")
    monkeypatch.chdir(tmp_path)
    scripts._converter.cache_clear()
    assert (scripts.simplify("學習"), scripts.to_traditional("学习")) == ("学习", "學習")


def test_text_that_opencc_cannot_take_whole():
    assert scripts.simplify("我們\0學習") == "我们\0学习"
    with pytest.raises(pinyin_lm.InputError, match="not valid Unicode"):
        scripts.simplify("我們\ud800")


def test_taiwan_s_zhe_is_simplified_where_the_mainland_writes_it_so():
    assert scripts.simplify("他看著我們，別著急") == "他看着我们，别着急"
    assert (
        scripts.simplify("這是土著編著的著名著作，效果显著") == "这是土著编著的著名著作，效果显著"
    )
