"""What the fuzzer runs. Each target takes bytes, and must give a sound answer or one message."""

import io
import json
import math
import warnings
from contextlib import contextmanager
from functools import cache
from unittest import mock

from fuzz.models import KINDS, damaged, few_characters, scratch, sections_apart, tiny_model

import pinyin_lm
from pinyin_lm.correction.report import new_report
from pinyin_lm.files.archives import is_compressed
from pinyin_lm.frontends.engine.fields import Fields, serve
from pinyin_lm.ime.preferences import SettingsFile
from pinyin_lm.lattices.records import as_json
from pinyin_lm.metrics.cases import read_test_set
from pinyin_lm.metrics.scoring.page import page
from pinyin_lm.pinyin.keymaps import SCHEMES
from pinyin_lm.pinyin.report import as_json as conversion_as_json
from pinyin_lm.pinyin.word_lists.reading import read_dictionary
from pinyin_lm.pinyin.word_lists.writing import write_dictionary

LINE = "woaibeijingdeqiutian, yong Python xie 3 hang 天kong bei4 nver"
CANDIDATES = [["我", "找"], ["爱", ""], ["比", "北京", "\ufffd"], ["3"], ["天", "𠮷"], ["。"]]
SWITCHES = ("initials", "typos", "fuzzy", "tones", "punctuation", "traditional")


@contextmanager
def answer_or_message():
    with warnings.catch_warnings(), mock.patch("os.fsync"):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", pinyin_lm.InputWarning)
        try:
            yield
        except pinyin_lm.InputError as error:
            assert "\n" not in str(error) and len(str(error)) < 1000


def _file(data):
    (scratch() / "input").write_bytes(data)
    return scratch() / "input"


def _is_json(value):
    return json.dumps(value, ensure_ascii=False, allow_nan=False).encode()


def use_for_search(model):
    """Each use stands alone, so that one's refusal does not hide the next one's fault."""
    with answer_or_message():
        converter = pinyin_lm.Converter(model, tones=True)
        converter.convert(LINE).encode()
        assert _is_json(conversion_as_json(LINE, converter.nbest(LINE, 3)))
    with answer_or_message():
        composer = pinyin_lm.Composer(model=model, typos=False)
        composer.type("woaibjtiank")
        composer.select(len(composer.candidates(30)) // 2)
        assert composer.syllables or not composer.keys
        composer.commit("今天")
        composer.predictions()
    with answer_or_message():
        _correct(pinyin_lm.Corrector(model, cost_scale=1), [pinyin_lm.ScoredLattice(CANDIDATES)])
    with answer_or_message():
        assert not math.isnan(model.perplexity("我 爱 北京 的 秋天 x"))
    with answer_or_message():
        assert _is_json(model.info())


def _correct(corrector, lattices):
    results = corrector.correct_batch(lattices, nbest=2)
    for lattice, result in zip(lattices, results):
        assert len(result.characters) == len(lattice) and _is_json(as_json(result))
        assert all(0 <= character.confidence <= 1 for character in result.characters)
    with new_report() as report:
        for lattice, result in zip(lattices, results):
            report.add(result.characters, lattice.line_breaks)
        report.write(page := io.BytesIO())
    assert "<script" not in page.getvalue().decode().lower()


def model(data):
    with answer_or_message(), sections_apart():
        use_for_search(pinyin_lm.Model(damaged(data or b"\0")))


def arpa(data):
    """What is imported can be searched, and comes back from its export with the same scores."""
    first = None
    with answer_or_message(), few_characters(), sections_apart():
        first = pinyin_lm.import_arpa(_file(data), scratch() / "first.plm")
        pinyin_lm.Converter(first).nbest(LINE, 2)
    if first is not None:
        with few_characters(), mock.patch("os.fsync"):
            pinyin_lm.export_arpa(first, scratch() / "again.arpa")
            second = pinyin_lm.import_arpa(scratch() / "again.arpa", scratch() / "second.plm")
        words = first.vocabulary[3:] * 2
        assert math.isclose(first.score(words), second.score(words), rel_tol=1e-5, abs_tol=1e-3)


@cache
def _corrector():
    with sections_apart():
        return pinyin_lm.Corrector(tiny_model(1).path)


def lattices(data):
    """JSON Lines, a plain listing, or a matrix as text."""
    options = [{}, {"scores": "cost"}, {"characters": scratch() / "classes"}][sum(data[:1]) % 3]
    (scratch() / "classes").write_text("北京天", "utf-8")
    with answer_or_message():
        _correct(_corrector(), list(pinyin_lm.read_lattices(_file(data[1:]), **options)))


def hocr(data):
    with answer_or_message():
        _correct(_corrector(), list(pinyin_lm.read_lattices(_file(data), format="hocr")))


def documents(data):
    """Any form that `correct` reads. The bytes around its changes stay."""
    with answer_or_message():
        output, field = io.BytesIO(), "text" if data[:1] == b" " else None
        options = {"field": field, "cause": "typing" if len(data) % 2 else "both"}
        with sections_apart():
            (summary,) = pinyin_lm.correct_file(
                _file(data), output, model=tiny_model(1).path, threshold=0.01, **options
            )
        is_same = output.getvalue() == data
        assert summary.characters_changed or is_same or is_compressed(scratch() / "input")


def transcripts(data):
    """The references, a form feed, and a system's lines."""
    reference, _, answers = data.partition(b"\f")
    (scratch() / "answers").write_bytes(answers)
    with answer_or_message():
        result = pinyin_lm.score(_file(reference), scratch() / "answers")
        assert _is_json(result.summary()) and "<script" not in "".join(page([("", result)])).lower()


def requests(data):
    """Each line of the engine's input gets one answer."""
    composer, answers = _typists(1, "pinyin", 0b11011)[1], io.BytesIO()
    serve(
        Fields(composer, lambda: composer, SettingsFile(None), ""),
        io.BytesIO(data),
        answers,
    )
    assert len([*map(json.loads, answers.getvalue().splitlines())]) == 1 + len([*io.BytesIO(data)])


def dictionaries(data):
    """Every word that is taken comes back from an export."""
    entries = []
    with answer_or_message():
        entries, bad = read_dictionary(_file(data), None, None)
        assert not any("\n" in cause for _, cause in bad)
    assert all(
        len(text) == len(reading.split()) and weight >= 0 for text, reading, weight in entries
    )
    for format in ("tsv", "rime", "libime") if entries else ():
        with mock.patch("os.fsync"):
            count = write_dictionary(scratch() / "export", entries, format)
        again, bad = read_dictionary(scratch() / "export", format, None)
        # Other programs spell the rarest syllables in their own ways, or lack them.
        assert not bad and (format != "tsv" or [e[:2] for e in again] == [e[:2] for e in entries])
        assert len(again) == count and {e.text for e in again} <= {e.text for e in entries}


def tables(data):
    """Test sets, and with them the telling of encodings and archives."""
    with answer_or_message():
        cases = read_test_set(_file(data)).cases
        assert all(case.pinyin and case.text.encode() for case in cases)


@cache
def _typists(kind, scheme, switches):
    ways = {name: bool(switches >> bit & 1) for bit, name in enumerate(SWITCHES)}
    with sections_apart():
        ways |= {"model": pinyin_lm.Model(tiny_model(kind).path), "scheme": scheme}
    return pinyin_lm.Converter(**ways), pinyin_lm.Composer(**ways), pinyin_lm.Composer(**ways)


def keystrokes(data):
    """Two bytes choose the ways to type. Control codes edit, and must equal typing afresh."""
    first, second = data[:2].ljust(2)
    scheme = SCHEMES[first % 8 % len(SCHEMES)]
    converter, composer, fresh = _typists(second >> 6 & len(KINDS) - 1, scheme, second % 64)
    keys = data[2:].decode(errors="replace")
    assert converter.convert(keys).count("\n") == keys.count("\n")
    assert _is_json(conversion_as_json(keys, converter.nbest(keys, 3)))
    composer.reset()
    committed = ""
    for key in keys[:100]:
        if key in "\b\x7f":
            (composer.backspace if key == "\b" else composer.delete)()
        elif key in "\1\2":
            composer.cursor += 1 if key == "\2" else -1
        elif key not in "\3\4\5":
            composer.type(key)
        elif ord(key) - 3 < len(composer.candidates()):
            committed += composer.select(ord(key) - 3) or ""
        assert "".join(composer.syllables) == composer.keys[composer._start :]
    if not committed and not composer.chosen:
        composer.cursor = len(composer.keys)  # candidates reach up to it
        fresh.reset()
        fresh.type(composer.keys)
        assert fresh.candidates(20) == composer.candidates(20)


READERS = model, arpa, lattices, hocr, documents, transcripts, dictionaries, tables
TARGETS = {f.__name__: f for f in (*READERS, keystrokes, requests)}
