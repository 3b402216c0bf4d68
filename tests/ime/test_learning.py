import os
import random
import sqlite3
import stat
import time
import warnings
from contextlib import closing
from multiprocessing import get_context

import pytest
from helpers import assert_refused, has_mode, posix_only, run, write
from ime.test_composer import pick, texts

import pinyin_lm
from pinyin_lm import Composer, Profile


def teach(composer, keys, *choices):
    composer.reset()
    composer.type(keys)
    return [pick(composer, text) for text in choices][-1]


def first(folder, keys):
    composer = Composer(folder)
    composer.type(keys)
    return composer.text


def stored(folder):
    return {entry.text: entry.reading for entry in Profile(folder).words()}


def test_a_name_picked_once_comes_first_and_has_initials(tmp_path):
    assert teach(Composer(tmp_path), "zhangkexin", *"章珂昕") == "章珂昕"
    assert first(tmp_path, "zhangkexin") == first(tmp_path, "zkx") == "章珂昕"
    assert first(tmp_path, "wohezhangkexinquchifan") == "我和章珂昕去吃饭"
    assert first(tmp_path, "zhang") == first(None, "zhang")


def test_a_name_inside_a_sentence_is_learned(tmp_path):
    teach(Composer(tmp_path), "zuotianyujianzhangkexintongxue", "昨天", "遇见", *"章珂昕", "同学")
    assert first(tmp_path, "zhangkexin") == "章珂昕"


def test_a_stray_choice_does_not_displace_a_common_word_for_good(tmp_path, default_model):
    composer = Composer(tmp_path)
    teach(composer, "women", "我", "闷")
    assert first(tmp_path, "women") == "我闷"
    teach(composer, "women", "我们")
    assert first(tmp_path, "women") == "我们"
    teach(composer, "wo", "蜗")
    for _ in range(20):
        teach(composer, "nihao", "你好")
    assert first(tmp_path, "wo") == "我"


def test_a_candidate_can_be_forgotten(tmp_path):
    composer = Composer(tmp_path)
    teach(composer, "zhangkexin", *"章珂昕")
    composer.type("nihao")
    assert not composer.forget(0)
    composer.select(0)
    composer.type("zhangkexin")
    assert composer.forget(0)
    assert (composer.keys, "章珂昕" in texts(composer)) == ("zhangkexin", False)
    assert not [path for path in tmp_path.iterdir() if "章珂昕".encode() in path.read_bytes()]
    with pytest.raises(IndexError):
        composer.forget(10**6)


def test_phrases_under_any_keys(tmp_path):
    def words(*arguments):
        return run("words", *arguments, "--profile", tmp_path)

    assert words("add", "海淀区 5 号, 100871", "--keys", "dz").returncode == 0
    assert first(tmp_path, "dz") == "海淀区 5 号, 100871"
    assert words("phrases").stdout == "dz\t海淀区 5 号, 100871\n"
    assert_refused(words("add", "地址", "--keys", "地"), "cannot be typed")
    assert words("forget", "海淀区 5 号, 100871").returncode == 0
    assert first(tmp_path, "dz") == first(None, "dz")


def test_traditional_text_keeps_the_forms_that_the_user_gave_or_chose(tmp_path):
    Profile(tmp_path).add("范余干")
    composer = Composer(tmp_path, traditional=True)
    teach(composer, "taimian", "台", "麵")
    for keys, text in [("woaifanyugan", "我愛范余干"), ("taimian", "台麵")]:
        composer.reset()
        composer.type(keys)
        assert composer.text == text


def test_a_busy_profile_holds_up_no_key_and_loses_nothing(tmp_path):
    composer = Composer(tmp_path)
    with closing(sqlite3.connect(tmp_path / "profile.sqlite3", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # as a wait that ran out would give
            assert teach(composer, "zhangkexin", *"章珂昕") == "章珂昕"
            assert teach(composer, "nihao", "你好") == "你好"
        assert composer._memory._store.patience < 0.01
        waiting = {path: path.read_bytes() for path in (tmp_path / "waiting").iterdir()}
        assert [has_mode(path, 0o600) for path in waiting] == [True] * 2
    assert first(tmp_path, "zhangkexin") == "章珂昕"
    # As if the process that took them in had died before removing them.
    for path, data in waiting.items():
        path.write_bytes(data)
    assert [round(entry.weight) for entry in Profile(tmp_path).words()] == [1, 1]
    assert not [*(tmp_path / "waiting").iterdir()]


@pytest.mark.parametrize("content", ["", "[1]", '[["use", 1]]', "{"])
def test_a_damaged_waiting_file_is_set_aside(tmp_path, content):
    (tmp_path / "waiting").mkdir()
    write(tmp_path / "waiting" / "1.json", content)
    with pytest.warns(pinyin_lm.InputWarning, match="damaged"):
        composer = Composer(tmp_path)
    assert teach(composer, "nihao", "你好") == "你好"
    assert stored(tmp_path) == {"你好": "ni hao"}


def test_nothing_is_learned_when_learning_is_off_or_there_is_no_profile(tmp_path):
    composer = Composer(tmp_path)
    composer.learning = False
    for each in (composer, Composer()):
        teach(each, "zhangkexin", *"章珂昕")
        each.type("zhangkexin")
        assert "章珂昕" not in texts(each)
    assert stored(tmp_path) == {}


def test_an_open_composer_sees_what_others_add_and_forget(tmp_path):
    composer, profile = Composer(tmp_path), Profile(tmp_path)
    profile.add("丼丼", "dong'dong")
    assert teach(composer, "dongdong", "丼丼") == first(tmp_path, "dongdong")
    assert profile.forget("丼丼") == 1
    composer.type("dongdong")
    assert "丼丼" not in texts(composer, 500)


def test_a_forgotten_word_leaves_the_disk_while_a_composer_is_open(tmp_path):
    composer = Composer(tmp_path)
    Profile(tmp_path).add("章珂昕")
    teach(composer, "zhangkexin", "章珂昕")
    assert run("words", "forget", "章珂昕", "--profile", tmp_path).returncode == 0
    assert not [path for path in tmp_path.iterdir() if "章珂昕".encode() in path.read_bytes()]


@pytest.mark.skipif(os.name != "posix", reason="the name has a colon")
def test_a_folder_is_never_taken_for_a_uri(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Profile("file:mine?").add("西安")
    assert (os.listdir(), stored(tmp_path / "file:mine?")) == (["file:mine?"], {"西安": "xi an"})


@posix_only("Windows has no permission bits")
def test_only_the_owner_can_read_it(tmp_path):
    composer = Composer(tmp_path / "new")
    teach(composer, "nihao", "你好")
    for path in [tmp_path / "new", *(tmp_path / "new").iterdir()]:
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0


def word_number(number):
    return "".join("甲乙丙丁戊己庚辛壬癸"[int(digit)] for digit in f"{number:05}")


def add_forever(folder, start, pipe):
    composer = Composer(folder)
    for number in range(start, start + 500):
        keys = [
            ["jia", "yi", "bing", "ding", "wu", "ji", "geng", "xin", "ren", "gui"][int(d)]
            for d in f"{number:05}"
        ]
        os.write(pipe, (teach(composer, "'".join(keys), *word_number(number)) + "\n").encode())


@posix_only("it forks a hundred typists")
def test_killed_at_random_it_keeps_every_commit_that_returned(tmp_path):
    """Two processes share the profile each time."""
    rng, returned = random.Random(0), set()
    Composer()
    for attempt in range(50):
        reader, writer = os.pipe()
        starts = (1000 * attempt, 1000 * attempt + 500)
        typists = [
            get_context("fork").Process(target=add_forever, args=(tmp_path, s, writer))
            for s in starts
        ]
        for typist in typists:
            typist.start()
        os.close(writer)
        with open(reader, encoding="utf-8") as commits:
            returned.update(commits.readline().split() if attempt % 5 else ())
            for typist in typists:
                time.sleep(rng.random() / 50)
                typist.kill()
                typist.join()
                assert typist.exitcode in (0, -9)
            returned.update(commits.read().split())
        profile = Profile(tmp_path)
        held = {entry.text for entry in profile.words()}
        profile.close()
        assert {text for text in returned if len(set(text)) > 1} <= held
    assert len(returned) >= 40
    assert not list(tmp_path.glob("*damaged*"))


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"not a database" * 99,
        lambda data: data[:5000],
        lambda data: data[:4096] + b"\xff" * (len(data) - 4096),
    ],
)
def test_a_damaged_profile_is_set_aside(tmp_path, damage):
    profile = Profile(tmp_path)
    profile.add("章珂昕")
    profile.close()
    path = tmp_path / "profile.sqlite3"
    path.write_bytes(broken := damage(path.read_bytes()))
    with pytest.warns(pinyin_lm.InputWarning, match="damaged"):
        composer = Composer(tmp_path)
    assert teach(composer, "nihao", "你好") == "你好"
    assert broken in [each.read_bytes() for each in tmp_path.glob("*damaged*")]
    assert stored(tmp_path) == {"你好": "ni hao"}


def test_a_newer_profile_is_left_alone(tmp_path):
    Profile(tmp_path).close()
    with closing(sqlite3.connect(tmp_path / "profile.sqlite3")) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(pinyin_lm.InputError, match="newer"):
        Composer(tmp_path)
    assert not list(tmp_path.glob("*damaged*"))


EXPECTED = {"云计算": "yun ji suan", "重氮": "zhong dan", "略阳": "lve yang"}


@pytest.mark.parametrize(
    ("text", "bad_line"),
    [
        (
            "# Rime\n---\nname: a\n...\n\n云计算\n重氮\tzhong dan\t5\n"
            "略阳\tlue yang\t1%\n坏行\thuai hang le\n",
            9,
        ),
        (
            "---\ncolumns:\n  - code\n  - weight\n  - text\n...\nyun ji "
            "suan\t1\t云计算\nzhong dan\t\t重氮\nx\tx\t坏\nlüe yang\t3\t略阳",
            9,
        ),
        ("云计算 yun'ji'suan 0\n重氮 zhong'dan -1.5\n坏行 huai'hang lots\n略阳 lve'yang\n", 3),
        (
            '"云计算"\t"yun ji suan"\t"5"\n"坏"\t"x"\t"1"\n'
            '"重氮"\t"zhong dan"\t""\n"略阳"\t"lve yang"\n',
            2,
        ),
        ("云计算 5\nC++ 3 nz\n重氮 nz\n略阳\n", 2),
    ],
)
def test_dictionaries(tmp_path, text, bad_line):
    count, bad = Profile(tmp_path).import_words(write(tmp_path / "list", text))
    assert (count, [row.line for row in bad]) == (3, [bad_line])
    assert stored(tmp_path) | {"重氮": "zhong dan"} == EXPECTED
    assert first(tmp_path, "lueyang") == "略阳"


@pytest.mark.parametrize("form", ["tsv", "rime", "libime", "jieba"])
def test_the_words_command(tmp_path, form):
    def words(*arguments, profile="a"):
        return run("words", *arguments, "--profile", tmp_path / profile)

    assert words("add", "章珂昕").returncode == words("add", "西安", "xi", "an").returncode == 0
    words("export", tmp_path / "out", "--format", form)
    assert "Imported 2" in words("import", tmp_path / "out", profile="b").stderr
    assert stored(tmp_path / "a") == stored(tmp_path / "b")
    if form == "tsv":
        words("forget", "西安")
        assert words("list").stdout == "章珂昕\tzhang ke xin\t1\n"
        assert_refused(words("forget", "'; DROP TABLE words; --"), "no word")
        assert_refused(words("add", "西安", "xi"), "2 characters")
