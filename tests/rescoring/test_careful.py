"""Rescorers of contests, as stand-ins and as tiny models; then the real default rescorer."""

import math
import subprocess
import sys

import pytest
from helpers import assert_refused, require, run

import pinyin_lm
from pinyin_lm import Contest, Converter, Corrector, Proofreader, ScoredLattice


def liking(*words, asked=None):
    def rescorer(contests):
        if asked is not None:
            asked.extend(contests)
        return [
            [50.0 * sum(w in a + text + b for w in words) for text in texts]
            for a, texts, b in contests
        ]

    return rescorer


def test_each_doubt_of_a_line_is_settled_by_itself():
    keys, converter = (
        "beijing,nihao,xian,Python fangan",
        Converter(rescorer=liking("背景", "西安", "反感"), effort=6),
    )
    assert converter.convert(keys) == "背景,你好,西安,Python反感"
    results = converter.nbest(keys, 5)
    assert len({result.text for result in results}) == 5 and results[0].text == converter.convert(
        keys
    )
    assert [result.score for result in results] == sorted((r.score for r in results), reverse=True)
    assert ("西安", "xian") in [
        (word.text, keys[word.start : word.end]) for word in results[0].words
    ]


def test_a_rescorer_with_no_opinion_changes_nothing():
    lines = ["woaibeijingtiananmen", "", "wo you 3 ge", "  xian fangan", "?"]
    assert Converter(rescorer=liking(), beam=9).convert_batch(lines) == Converter(
        beam=9
    ).convert_batch(lines)


def test_only_close_contests_are_asked_about():
    few, many = [], []
    for effort, asked in ((0.1, few), (8, many)):
        Converter(rescorer=liking(asked=asked), effort=effort).convert("beijing")
    assert not few and any({"北京", "背景"} <= {*contest.texts} for contest in many)


def test_a_pronoun_is_judged_with_the_lines_before(default_model):
    converter = Converter(rescorer=liking("姐姐回来了。她"))
    assert converter.convert_batch(["jiejiehuilaile", "tahengaoxing"])[1] == "她很高兴"


def test_lattices_change_only_where_the_search_may():
    lattice = ScoredLattice([{"北": 1}, {"京": 0.6, "凉": 0.4}, {"1": 1}, {"3": 0.51, "8": 0.49}])
    result = Corrector(rescorer=liking("凉", "8"), cost_scale=1, effort=8).correct(lattice)
    assert (result.text, result.nbest[0][0], result.characters[1].text) == (
        "北凉13",
        "北凉13",
        "凉",
    )
    assert result.characters[1].confidence > 0.9


def test_a_proposed_change_can_be_refused_or_taken():
    [doubtful] = Proofreader(threshold=1e-9).changes("背静")
    assert Proofreader(rescorer=liking("背静"), threshold=1e-3).correct("背静") == "背静"
    assert (
        Proofreader(rescorer=liking("背景"), threshold=(1 + doubtful.confidence) / 2).correct(
            "背静"
        )
        == "背景"
    )


@pytest.mark.parametrize(
    "answer", [lambda _: [], lambda contests: [[math.nan] * len(c.texts) for c in contests]]
)
def test_a_faulty_rescorer_is_named(answer):
    with pytest.raises(pinyin_lm.InputError, match="rescorer"):
        Converter(rescorer=answer, effort=8).convert("beijing")


def test_nothing_heavy_is_imported_without_it():
    script = (
        "import pinyin_lm as p, sys; p.correct('你好'); "
        "p.Corrector(); p.convert('ni'); print('torch' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@pytest.fixture
def tiny(tmp_path):
    transformers = require("transformers")
    require("torch").manual_seed(0)
    tokens = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *"我们今天去北京背景"]
    (tmp_path / "vocab.txt").write_text("\n".join(tokens), "utf-8")
    tokenizer = transformers.BertTokenizer.from_pretrained(tmp_path)
    sizes = {
        "vocab_size": len(tokens),
        "hidden_size": 16,
        "num_hidden_layers": 1,
        "num_attention_heads": 2,
    }
    return transformers, tokenizer, sizes | {"initializer_range": 0.5}


def test_a_masked_model_gives_the_chain_rule_in_shared_passes(tiny):
    import torch

    from pinyin_lm.rescoring.masked import Masked

    transformers, tokenizer, sizes = tiny
    model = transformers.BertForMaskedLM(transformers.BertConfig(**sizes)).eval()

    def chance(masked, token):
        row = tokenizer.encode(masked)
        scores = model(torch.tensor([row])).logits[0, row.index(tokenizer.mask_token_id)]
        return scores.log_softmax(0)[tokenizer.convert_tokens_to_ids(token)].item() / math.log(10)

    texts = "北京", "背景", "北景"
    expected = [chance("去[MASK][MASK]我", a) + chance(f"去{a}[MASK]我", b) for a, b in texts]
    rescorer, rows = Masked(model, tokenizer), []
    model.register_forward_hook(lambda _, __, output: rows.extend(output.logits))
    [scores] = rescorer([Contest("去", (*texts, "悲京"), "我")])
    assert scores == pytest.approx([*expected, expected[0]], abs=1e-4) and len(rows) == 3


def test_a_causal_model_is_read_from_a_folder(tiny, tmp_path):
    import torch

    from pinyin_lm.rescoring.pretrained import pretrained

    transformers, tokenizer, sizes = tiny
    model = transformers.GPT2LMHeadModel(transformers.GPT2Config(**sizes)).eval()
    for part in (model, tokenizer):
        part.save_pretrained(tmp_path)
    row = torch.tensor([tokenizer.encode("去北京我")[:-1]])
    expected = -4 * model(row, labels=row).loss.item() / math.log(10)
    [[first, _]] = pretrained(str(tmp_path))([Contest("去", ("北京", "背景"), "我")])
    assert first == pytest.approx(expected, abs=1e-4)


def test_a_models_own_code_is_never_run(tiny, tmp_path):
    (tmp_path / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    (tmp_path / "config.json").write_text(
        '{"model_type": "own", "auto_map": {"AutoConfig": "own.C"}}'
    )
    with pytest.raises(pinyin_lm.InputError, match="no code of its own"):
        Converter(rescorer=tmp_path)
    assert not (tmp_path / "ran").exists()


def test_offline_the_message_says_what_to_fetch(tmp_path, monkeypatch):
    require("transformers")
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.setenv("HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert_refused(run("convert", "--careful", "ni"), "hf download google-bert/bert-base-chinese")


def test_the_default_rescorer(default_model):
    require("transformers")
    from pinyin_lm.rescoring.base_model import BASE_MODEL
    from pinyin_lm.rescoring.pretrained import pretrained

    contests = [
        Contest("中国的首都是", ("背景", "北京"), "。"),
        Contest("这张照片的", ("北京", "背景"), "是蓝色的"),
    ]
    assert all(right > wrong + 1 for wrong, right in pretrained(BASE_MODEL)(contests))
    lines = ["wodejiejiehuilaile", "tadaileyixieliwu"]
    assert Converter(careful=True).convert_batch(lines)[1] == "她带了一些礼物"
    assert pinyin_lm.correct("我们己经到了", careful=True) == "我们已经到了"
    draft = "程序会一直循环知道条件满足为止。\n这是仓库的的备用钥匙。"
    corrected = pinyin_lm.correct(draft, cause="typing", careful=True)
    assert corrected == "程序会一直循环直到条件满足为止。\n这是仓库的备用钥匙。"


def test_the_default_rescorer_chooses_among_look_alikes_and_loads_no_pytorch(default_model):
    require("onnx")
    program = """
import sys, pinyin_lm
sentence = [{character: 1.0} for character in "他养的那只猫昨天抓到了一只老"]
lattice = pinyin_lm.ScoredLattice([*sentence, {"虎": 0.7, "鼠": 0.3}, {"。": 1.0}])
print(pinyin_lm.LatticeCorrector(careful=True, cost_scale=1, effort=3).correct(lattice).text[-2])
print("torch" in sys.modules or "transformers" in sys.modules)
"""
    printed = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", program], encoding="utf-8"
    )
    assert printed.split() == ["鼠", "False"]
