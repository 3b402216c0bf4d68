"""What newcomers get wrong, and what they are told."""

import gc
import os
import shutil
import subprocess
import sys

import pytest
from helpers import COMMAND, SAMPLE, assert_refused, has_mode, posix_only, run, train_quietly, write

import pinyin_lm
from pinyin_lm.cli import main


@pytest.fixture
def folder(tmp_path, small_model, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["samples", "in"]) == 0
    shutil.copy(small_model.path, "m.plm")
    pinyin_lm.export_arpa(small_model, "m.arpa")
    profile = pinyin_lm.Profile("profile")
    profile.add("北京")
    profile.close()
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "train in/sample.txt -o in/sample.txt",
        "train in -o ./in/sample.txt",
        "train in/sample.txt --vocabulary in/sample.tsv -o in/sample.tsv",
        "count in/sample.txt -o in/sample.txt",
        "adapt in/sample.txt -o in/sample.txt",
        "mix m.plm m.plm --held-out in/sample.txt -o in/sample.txt",
        "tune in/sample.jsonl -o in/sample.jsonl",
        "ocr in/sample.jsonl --report in/sample.jsonl",
        "export m.plm --arpa m.plm",
        "import m.arpa -o m.arpa",
        "words --profile profile export profile/profile.sqlite3",
    ],
)
def test_an_output_never_replaces_an_input(folder, capsys, command):
    target = folder / command.split()[-1]
    before = target.read_bytes()
    assert main(command.split()) == 1
    assert "is an input too" in capsys.readouterr().err
    assert target.read_bytes() == before


def test_counts_and_models_may_be_updated_in_place_and_stay_private(folder):
    os.chmod("m.plm", 0o600)
    assert main(["count", "in/sample.txt", "-o", "all"]) == 0
    assert main(["count", "all", "in/sample.txt", "-o", "all"]) == 0
    assert pinyin_lm.prune("m.plm", "m.plm", quantise=True).info()["settings"]["quantise"]
    assert has_mode("m.plm", 0o600)


def test_samples_leave_other_files_alone(folder):
    write(folder / "in" / "sample.txt", "mine")
    assert_refused(run("samples", "in"), "sample.txt", "another folder")
    assert (folder / "in" / "sample.txt").read_text() == "mine"


def test_a_mistyped_profile_is_not_made(tmp_path):
    assert_refused(run("words", "list", "--profile", tmp_path / "typo"), "no such profile")
    assert not (tmp_path / "typo").exists()


def test_a_file_named_in_place_of_pinyin(folder):
    assert "convert < in/sample.tsv" in run("convert", "in/sample.tsv").stderr


@posix_only("a POSIX shell closes them")
def test_closed_streams():
    done = subprocess.run(
        ["sh", "-c", '"$@" >&-', "-", *COMMAND, "convert", "ni"], capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    done = subprocess.run(
        ["sh", "-c", '"$@" 2>&-', "-", *COMMAND, "info", "x"], capture_output=True
    )
    assert (done.returncode, done.stdout) == (1, b"")


@pytest.mark.parametrize(
    ("fault", "status"),
    [(None, 0), (pinyin_lm.InputError, 1), (MemoryError, 1), (KeyboardInterrupt, 130)],
)
def test_ocr_leaves_the_collector_as_it_was(monkeypatch, fault, status):
    def write_or_fail(*_):
        during.append(gc.get_threshold())
        if fault:
            raise fault

    before, during = gc.get_threshold(), []
    monkeypatch.setattr("pinyin_lm.pages.writers.outputs.Outputs.add_entries", write_or_fail)
    assert main(["ocr", str(SAMPLE.with_suffix(".jsonl"))]) == status
    assert during[0] != before == gc.get_threshold()


@pytest.mark.parametrize(
    ("spaced", "options", "message"),
    [
        (True, {}, "did you mean --segmented"),
        (False, {"segmented": True}, "did you mean no --segmented"),
        (False, {"vocabulary": "words"}, "no word of the vocabulary"),
    ],
)
def test_options_that_do_not_suit_the_corpus(folder, spaced, options, message):
    write(folder / "words", "北京,10\n")
    text = SAMPLE.read_text("utf-8") * 3
    with pytest.warns(pinyin_lm.InputWarning) as caught:
        pinyin_lm.train(
            write(folder / "text", " ".join(text) if spaced else text), "new", **options
        )
    assert any(message in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pinyin_lm.Corrector().correct([[("北", 0.9)]]), "ScoredLattice"),
        (lambda: pinyin_lm.tune("lattices.jsonl"), "read_lattices"),
        (lambda: pinyin_lm.Composer().commit(None), "a str"),
        (lambda: pinyin_lm.error_rate("他来了", "她来了"), "lists"),
        (lambda: train_quietly(SAMPLE, "new", memory="2G"), "bytes"),
        (lambda: pinyin_lm.prune("m.plm", "new", max_size="2MB"), "bytes"),
    ],
)
def test_arguments_of_the_wrong_type(folder, call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_exported_words_stay_text_in_a_spreadsheet(tmp_path):
    first, second = pinyin_lm.Profile(tmp_path / "a"), pinyin_lm.Profile(tmp_path / "b")
    for word in ("=好", "+好", "-好", "@好", "'好", "#好"):
        first.add(word, "ni hao")
    first.export_words(tmp_path / "words")
    assert {line[0] for line in (tmp_path / "words").read_text("utf-8").splitlines()} == {"#", "'"}
    second.import_words(tmp_path / "words")
    assert sorted(each.text for each in second.words()) == sorted(
        each.text for each in first.words()
    )


def test_compare_gives_plain_text_the_perplexity_that_perplexity_does(small_model):
    with pytest.warns(pinyin_lm.InputWarning):
        [row] = pinyin_lm.compare(SAMPLE, SAMPLE, ["modified-kneser-ney"])
    assert row.perplexity == pytest.approx(pinyin_lm.perplexity(SAMPLE, small_model).perplexity)


@pytest.mark.parametrize(
    ("extra", "module", "command"),
    [
        ("serve", "fastapi", "serve --port 0"),
        ("plot", "matplotlib", "compare in --test in --smoothing katz --plot p.png"),
        ("cluster", "distributed", "count in/sample.txt -o c --scheduler local"),
        ("readings", "pypinyin_dict", "train in/sample.txt -o new --large-dictionary"),
    ],
)
def test_a_missing_extra_gives_its_install_command(folder, extra, module, command):
    script = f"import sys, pinyin_lm.cli as c; sys.modules[{module!r}] = None; sys.exit(c.main())"
    done = subprocess.run(
        [sys.executable, "-c", script, *command.split()], capture_output=True, text=True, timeout=60
    )
    assert_refused(done, "pip install", f"[{extra}]")
