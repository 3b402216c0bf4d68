"""The cause "typing", which may add, drop and swap characters."""

import json
import random
import re

import pytest
from helpers import FIXTURES, assert_refused, run, write

import pinyin_lm
from pinyin_lm import Proofreader
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder.settings import PruningLimits
from pinyin_lm.documents.blocks import Edit, edited
from pinyin_lm.proofreading._passage import Passage
from pinyin_lm.proofreading.kinds import Kind, kind_of, minimal
from pinyin_lm.proofreading.typos.habits import Habits, edits_between

DOUBLED = "这是仓库的的备用钥匙。"
MISSING = "中华人民和国成立了。"


def typed(text, **options):
    return pinyin_lm.correct(text, cause="typing", **options)


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("我们必须高度重视这个问题题。", "我们必须高度重视这个问题。"),
        ("这样做可以可以提高效率。", "这样做可以提高效率。"),
        (MISSING, "中华人民共和国成立了。"),
        ("他在图馆书里看了一天。", "他在图书馆里看了一天。"),
        ("需要主意的是，这个函数没有返回值。", "需要注意的是，这个函数没有返回值。"),
        ("到目前位置，我们还没有收到回复。", "到目前为止，我们还没有收到回复。"),
        (
            "這是倉庫的的備用鑰匙。中華人民和國成立了。",
            "這是倉庫的備用鑰匙。中華人民共和國成立了。",
        ),
    ],
)
def test_each_kind_of_typo_is_corrected(wrong, right, default_model):
    assert typed(wrong) == right


def test_reduplication_is_right(default_model):
    words = ["研究", "商量", "休息", "考虑", "讨论", "了解", "收拾", "活动", "放松", "打听", "学习"]
    lines = [f"你们先{word}{word}，明天再说。" for word in words]
    lines += ["他慢慢地走了过来。", "你看看这本书。", "人人都高高兴兴的。", "一个个都走了。"]
    assert [line for line in lines if typed(line) != line] == []


def test_a_documents_usual_spelling_is_proposed(default_model):
    usual = "章珂昕今天来了。我们请章珂昕发言。" * 5
    assert typed("后来章可昕走了。") == "后来章可昕走了。"
    assert typed(usual + "后来章可昕走了。") == usual + "后来章珂昕走了。"


def test_a_word_that_often_goes_on_one_way_may_go_on_another(default_model):
    text = "这里的卷积核很小。卷积层在前面。" * 10 + "卷积和矩阵乘法都很快。"
    assert typed(text) == text


def test_a_kind_can_be_ignored(default_model):
    text = "他跑的很快。" + DOUBLED
    kinds = {"particle": "跑的", "doubled": "的的"}
    assert not any(piece in typed(text, threshold=0.1) for piece in kinds.values())
    for kind, kept in kinds.items():
        corrected = typed(text, threshold=0.1, ignore=[kind])
        assert [piece for piece in kinds.values() if piece in corrected] == [kept]
    with pytest.raises(pinyin_lm.InputError, match="the kinds are"):
        typed(text, ignore=["de"])
    assert run("correct", "--ignore", "de").returncode == 2


def test_a_users_words_stay_whole(default_model):
    assert typed(MISSING, words=["人民和国"]) == MISSING


def test_changes_say_where_and_what(default_model):
    changes = Proofreader(cause="typing").changes(f"{DOUBLED}\n{MISSING}")
    assert [change[:5] for change in changes] == [(4, 1, 5, "的", ""), (16, 2, 5, "", "共")]
    assert all(change.original in dict(change.alternatives) for change in changes)


def test_the_changes_give_the_text_and_touch_only_chinese(default_model):
    rng, proofreader = random.Random(0), Proofreader(cause="typing", threshold=0.01)
    pieces = [
        "的的",
        "中华人民和国",
        "办室公",
        "不",
        "三十",
        "2",
        "ab",
        " ",
        "，",
        "“",
        "\n",
        "\ud800",
    ]
    resized = 0
    for _ in range(150):
        text = "".join(rng.choices(pieces, k=10))
        changes = proofreader.changes(text)
        edits = [Edit(each.start, each.start + len(each.original), each.text) for each in changes]
        corrected = proofreader.correct(text)
        assert edited(text, edits) == corrected
        assert re.sub("[一-鿿]", "", corrected) == re.sub("[一-鿿]", "", text)
        assert corrected.count("三十") == text.count("三十")
        resized += len(corrected) != len(text)
    assert resized > 30


@pytest.mark.parametrize("cause", ["sound", "shape", "both"])
def test_the_other_causes_keep_the_length(cause, default_model):
    text = DOUBLED + MISSING
    assert len(pinyin_lm.correct(text, cause=cause, threshold=0.01)) == len(text)


def test_markup_and_timed_characters_are_safe(default_model):
    assert typed("这是**仓库**的的备用钥匙。`的的`", format="markdown") == (
        "这是**仓库**的备用钥匙。`的的`"
    )
    alone = "这是仓库**的**的备用钥匙。"  # to drop the first would leave ****
    assert typed(alone, format="markdown") == alone
    timed = json.dumps({"text": DOUBLED, "segments": [{"start": 0, "end": 1, "text": DOUBLED}]})
    assert typed(timed, format="json") == timed
    assert "的的" not in json.loads(typed(timed, field="text"))["text"]


def test_the_report_shows_what_is_added_and_dropped(tmp_path, default_model):
    path = write(tmp_path / "a.txt", DOUBLED + MISSING)
    (summary,) = pinyin_lm.correct_file(path, report=tmp_path / "a.html", cause="typing")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert summary.characters_changed == 2
    assert "∅</a><rt>的</rt>" in page and "共</a><rt>∅</rt>" in page


def test_the_lattice_of_rewrites_has_the_best_of_all_their_combinations():
    """Against brute force: each choice of rewrites is made in the text, and decoded by itself."""
    resources = SearchResources(None)
    search = resources.new_search(Lattice())
    PruningLimits.fixed(float("inf")).apply(search)
    search.use_character_model(False)  # with it, paths that merge are not exactly ranked
    passage = Passage(search, resources.alphabet)

    def score_of(text):
        passage.read(text)
        return passage.trial(0, len(text)).score

    rng = random.Random(0)
    taken = 0
    for _ in range(60):
        text = "".join(rng.choices(["我", "爱", "北京", "天安门", "京北", "安门"], k=4))
        costs = {}
        for start in sorted(rng.choices(range(len(text)), k=4)):
            end = min(start + rng.randint(0, 2), len(text))
            new = rng.choice(["天", "北京", "我爱北"] + [""] * (end > start))
            costs[Edit(start, end, new)] = rng.uniform(0.1, 1)

        def total(edits, text=text, costs=costs):
            return score_of(edited(text, edits) + "。") - sum(map(costs.get, edits))

        choices = [[]]
        for edit in sorted(costs):  # an insertion takes in the character after it
            free = [c for c in choices if not c or max(c[-1].end, c[-1].start + 1) <= edit.start]
            choices += [[*choice, edit] for choice in free]
        best = max(map(total, choices))
        passage.read(text + "。")
        for edit in sorted(costs):
            passage.add_rewrite(*edit, costs[edit])
        found = list(map(Edit._make, passage.best_changes(0, len(text) + 1)))
        assert total(found) == pytest.approx(best, abs=1e-3)
        taken += len(found)
    assert taken > 40


def test_a_rewrite_beyond_the_passage_is_refused():
    resources = SearchResources(None)
    passage = Passage(resources.new_search(Lattice()), resources.alphabet)
    passage.read("北京")
    for rewrite in [(0, 3, "北"), (2, 2, "北"), (1, 0, ""), (1, 1, ""), (0, 1, "北" * 5)]:
        with pytest.raises(ValueError, match="rewrite"):
            passage.add_rewrite(*rewrite, 0)


def test_edits_are_minimal_and_give_the_right_sentence():
    rng = random.Random(0)
    for _ in range(500):
        wrong = "".join(rng.choices("甲乙丙", k=6))
        start = rng.randint(0, 6)
        edit = Edit(
            start, rng.randint(start, 6), "".join(rng.choices("甲乙丙", k=rng.randint(0, 3)))
        )
        assert edited(wrong, [minimal(wrong, edit)]) == edited(wrong, [edit])
    kinds = {
        ("的的确", "的确"): Kind.DOUBLED,
        ("进步一", "进一步"): Kind.SWAPPED,
        ("之起", "之日起"): Kind.MISSING,
        ("出错误时", "出错时"): Kind.EXTRA,
        ("知道天亮", "直到天亮"): Kind.WORD,
        ("慢慢的走", "慢慢地走"): Kind.PARTICLE,
        ("登陆", "登录"): Kind.CHARACTER,
    }
    for (wrong, right), kind in kinds.items():
        (edit,) = edits_between(wrong, right)
        assert (kind_of(wrong, edit), edited(wrong, [edit])) == (kind, right)


def test_habits_count_errors_and_occurrences():
    habits = Habits.of_pairs([("请登陆", "请登录"), ("大陆很大", "大陆很大")])
    assert habits.rows() == (("登陆", "登录", 1, 1), ("陆", "录", 1, 2))


def test_tuning_learns_a_typists_habit(tmp_path, default_model):
    things = ["文件", "照片", "合同", "报告", "表格", "方案", "图纸", "名单", "样品", "资料"]
    rows = [f"请把{thing}发给小椰。\t请把{thing}发给小叶。\n" for thing in things]
    pairs = write(tmp_path / "pairs.tsv", "".join(rows))
    done = run("tune", pairs, "--cause", "typing", "-o", tmp_path / "mine.json")
    assert done.returncode == 0, done.stderr
    tuned = pinyin_lm.TextCalibration.load(tmp_path / "mine.json")
    text = "请把账单发给小椰。"
    assert typed(text) == text
    assert pinyin_lm.correct(text, calibration=tuned) == "请把账单发给小叶。"
    other = run("correct", pairs, "--cause", "sound", "--calibration", tmp_path / "mine.json")
    assert_refused(other, "tune again")


def test_a_calibration_of_another_cause_is_refused():
    with pytest.raises(pinyin_lm.InputError, match="--cause typing"):
        Proofreader(cause="typing", calibration=FIXTURES / "formats" / "text-calibration-1.json")


def test_a_rescorer_of_contests_is_refused():
    with pytest.raises(pinyin_lm.InputError, match="--careful"):
        Proofreader(cause="typing", rescorer=lambda contests: [])


def test_a_model_with_no_character_model_says_what_it_misses(small_model):
    with pytest.warns(pinyin_lm.InputWarning, match="no character model"):
        proofreader = Proofreader(small_model, cause="typing")
    assert proofreader.correct("abc\n") == "abc\n"
    assert len(proofreader.correct(DOUBLED)) in (len(DOUBLED), len(DOUBLED) - 1)
