"""Tones, and the files of speech toolkits."""

import json
import subprocess
import sys
from multiprocessing import get_all_start_methods

import numpy as np
import pytest
from helpers import FIXTURES, SAMPLE, assert_refused, require, run, train_quietly, write

import pinyin_lm

SPEECH = FIXTURES / "speech"
TONED = [("wo3 yao4 mai4 fang2", "我要卖房"), ("wo3 yao4 mai3 fang2", "我要买房")]
PAIRS = [
    ("wo3 ai4 bei3 jing1", "我爱北京"),
    ("ni3 hao3", "你好"),
    ("jin1 tian1 xia4 wu3", "今天下午"),
]


def evaluated(*arguments):
    done = run("evaluate", *arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_evaluate_uses_tones_or_says_that_it_did_not(default_model, tmp_path):
    path = write(tmp_path / "set", "".join(f"{pinyin}\t{text}\n" for pinyin, text in TONED))
    assert "add --tones" in run("evaluate", path).stderr
    assert evaluated(path, "--tones")["cer"] == evaluated(path, "--tones", "--unspaced")["cer"] == 0
    assert evaluated(path)["cer"] > 0


def test_compare_takes_the_ways_to_type(tmp_path):
    corpus = write(tmp_path / "corpus", "我 要 买 房\n" * 3 + "我 要 卖 房\n" * 2)
    path = write(tmp_path / "set", "".join(f"{pinyin}\t{text}\n" for pinyin, text in TONED))
    arguments = (
        "compare",
        corpus,
        "--segmented",
        "--test",
        path,
        "--smoothing",
        "witten-bell",
        "--json",
    )
    assert [json.loads(run(*arguments, *flag).stdout)[0]["cer"] for flag in ([], ["--tones"])] == [
        12.5,
        0,
    ]


@pytest.mark.parametrize(("pinyin", "text"), [*TONED, ("wǒ yào mài fáng", "我要卖房")])
def test_a_lattice_of_syllables_has_tones(default_model, pinyin, text):
    lattice = pinyin_lm.ScoredLattice([[syllable] for syllable in pinyin.split()])
    assert pinyin_lm.Corrector().correct(lattice).text == text


@pytest.mark.parametrize("tones", [False, True])
def test_a_syllable_with_a_tone_is_one_syllable(default_model, tones):
    converter = pinyin_lm.Converter(tones=tones)
    for pinyin in ("zhang1 mian2 yue4 dang1 xuan3", "qù xiān shì lǚ yóu"):
        assert {len(result.text) for result in converter.nbest(pinyin, 30)} == {5}


@pytest.mark.parametrize(
    ("matrix", "classes", "text"),
    [
        ("syllables.npy", "syllables.txt", "我们去北京"),
        ("wenet.npy", "units.txt", "北京 HELLO WORLD"),
    ],
)
def test_matrices_of_syllables_and_of_pieces(default_model, matrix, classes, text):
    assert run("ocr", SPEECH / matrix, "--characters", SPEECH / classes).stdout == text + "\n"


def test_the_ids_of_a_list_give_the_order_and_special_tokens_go(tmp_path):
    classes = write(tmp_path / "tokens", "▁北 2\n<blk> 0\n<unk> 1\n京 3\n▁ 4\nOK 5\n#0 6\n")
    np.save(tmp_path / "frames.npy", np.eye(6)[[2, 1, 4, 3, 4, 5, 2]])
    assert run("ocr", tmp_path / "frames.npy", "--characters", classes).stdout == "北京 OK北\n"


def test_kaldi_ids_are_no_words(tmp_path):
    done = run("train", SPEECH / "ref.txt", "--segmented", "-o", tmp_path / "model")
    assert "ids are left out" in done.stderr and "u1" not in pinyin_lm.Model(tmp_path / "model")
    measured = run(
        "perplexity", SPEECH / "ref.txt", "--segmented", "-m", tmp_path / "model", "--json"
    )
    assert json.loads(measured.stdout)["unknown"] == 0
    years = write(tmp_path / "years", "2008 年\n2009 年\n2010 年\n")
    assert "2008" in train_quietly(years, tmp_path / "model", segmented=True)


@pytest.mark.parametrize("flags", [[], ["--segmented"]])
def test_a_file_of_counts_is_refused(tmp_path, flags):
    counts = write(tmp_path / "counts", "<s>\t3\n<s> 我们\t2\n我们 去\t2\n北京\t1\n")
    assert_refused(run("train", counts, *flags, "-o", tmp_path / "model"), "n-gram counts")


def test_a_test_set_in_two_files(tmp_path):
    spoken, written = (write(tmp_path / n, "\n".join(side)) for n, side in zip("ba", zip(*PAIRS)))
    for files in ((spoken, written), (written, spoken), (tmp_path,)):
        assert [evaluated(*files)[key] for key in ("cer", "sentences", "pinyin")] == [0, 3, "given"]
    assert_refused(run("evaluate", spoken), "pinyin alone")
    assert_refused(run("evaluate", spoken, write(written, "你好\n")), "3 lines")
    write(spoken, "".join(f"u{n} {pinyin}\n" for n, (pinyin, _) in enumerate(PAIRS)))
    write(written, "".join(f"u{n} {text}\n" for n, (_, text) in reversed([*enumerate(PAIRS)])))
    assert evaluated(spoken, written)["cer"] == 0


@pytest.mark.parametrize("form", ["{0}\n{1}\n", "{1}\n{0}\n\n", "{1}\n{0}\nuu uo3 b ei3\n"])
def test_a_test_set_of_alternating_lines(tmp_path, form):
    text = "".join(form.format(*pair) for pair in PAIRS * 3)
    assert [evaluated(write(tmp_path / "set", text))[key] for key in ("cer", "sentences")] == [0, 9]
    assert_refused(
        run("evaluate", write(tmp_path / "set", text.replace("你好\n", "", 1))), "no partner"
    )


def test_a_folder_of_thchs_is_one_test_set(tmp_path):
    for folder in ("data", "test"):
        (tmp_path / folder).mkdir()
    for n, (pinyin, text) in enumerate(PAIRS):
        write(tmp_path / "data" / f"D4_{n}.wav.trn", f"{' '.join(text)}\n{pinyin}\nn i3 h ao3\n")
        write(tmp_path / "test" / f"D4_{n}.wav.trn", f"../data/D4_{n}.wav.trn\n")
        (tmp_path / "test" / f"D4_{n}.wav").write_bytes(b"RIFF\0")
    assert [evaluated(tmp_path / "test", "--tones")[key] for key in ("cer", "sentences")] == [0, 3]


def test_unknown_words_and_lines_score_as_in_kenlm(tmp_path):
    kenlm = require("kenlm")
    model = train_quietly(SPEECH / "unk-corpus.txt", tmp_path / "model", segmented=True)
    pinyin_lm.export_arpa(model, tmp_path / "arpa")
    peer = kenlm.Model(str(tmp_path / "arpa"))
    lines = ["我们 去 <UNK> 开会", "", "他们 在 <unk> 工作", "我们 去 上海"]
    arguments = write(tmp_path / "text", "\n".join(lines)), "--segmented", "--lines", "--json"
    for path in (model.path, pinyin_lm.import_arpa(tmp_path / "arpa", tmp_path / "again").path):
        found = [*map(json.loads, run("perplexity", *arguments, "-m", path).stdout.splitlines())]
        expected = [peer.score(line) * bool(line) for line in lines]
        assert [line["log_probability"] for line in found] == pytest.approx(expected, abs=1e-4)
        assert [line["unknown"] for line in found] == [1, 0, 1, 1]


def test_a_model_of_characters_goes_to_order_six(tmp_path):
    model = train_quietly(SAMPLE, tmp_path / "model", characters=True, order=6)
    pinyin_lm.export_arpa(model, tmp_path / "arpa")
    sentence = "我 们 去 公 园 散 步 吧"
    assert max(length for _, length, _ in model.full_scores(sentence)) == 6
    assert model.score(sentence) == pytest.approx(
        require("kenlm").Model(str(tmp_path / "arpa")).score(sentence)
    )
    assert pinyin_lm.Converter(model).convert("womenqugongyuansanbu") == "我们去公园散步"


@pytest.mark.parametrize("method", sorted({*get_all_start_methods()} - {"fork"}))
def test_training_needs_no_main_guard(tmp_path, method):
    write(tmp_path / "corpus", SAMPLE.read_text("utf-8") * 600)
    script = f"""import multiprocessing, pinyin_lm
multiprocessing.set_start_method({method!r})
print(pinyin_lm.train("corpus", "model", jobs=2, smoothing="witten-bell", segmenter="fast").order)
"""
    command = [sys.executable, write(tmp_path / "script.py", script)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=100)
    assert (done.stdout, done.stderr) == ("3\n", "")
