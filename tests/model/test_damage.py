import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from fuzz.models import KINDS, text, tiny_model
from fuzz.targets import answer_or_message, use_for_search
from helpers import write

import pinyin_lm
from pinyin_lm.files.container import Container, Section, write_container
from pinyin_lm.model._arrays import read_column
from pinyin_lm.model.fields import COLUMNS
from pinyin_lm.training.packing.tables import Column, table_section


def harmed(rng, data, spans):
    """Cut short, or with flipped bits, a stretch overwritten, or bytes lost or gained."""
    data, (start, end) = bytearray(data), rng.choice(spans)
    at, size = rng.randrange(start, end), rng.choice([1, 4, 64, 4096])
    match rng.randrange(8):
        case 0:
            del data[at:]
        case 1:
            data[at : at + rng.randrange(3)] = rng.randbytes(3)
        case 2 | 3:
            for _ in range(min(size, 20)):
                data[rng.randrange(start, end)] ^= 1 << rng.randrange(8)
        case _:
            size = min(size, len(data) - at)
            data[at : at + size] = rng.choice([bytes(size), b"\xff" * size, rng.randbytes(size)])
    return data


def spans_of(path):
    """The header and each section, so that the small ones are hit as often as the large."""
    spans, end = [], 28 + 48 * len(Container(path).sections)
    spans.append((0, end))
    for section in Container(path).sections.values():
        start = end + -end % 64
        end = start + len(section)
        spans += [(start, end)] * (end > start)
    return spans


@pytest.mark.parametrize("kind", range(len(KINDS)))
def test_250_damaged_models_each_give_an_answer_or_a_message(tmp_path, kind):
    rng, sound, output = random.Random(kind), Path(tiny_model(kind).path), tmp_path / "output"
    data, spans, sample = sound.read_bytes(), spans_of(sound), write(tmp_path / "text", text())
    answered = 0
    for number in range(250):
        path = tmp_path / f"{number}.plm"
        path.write_bytes(changed := harmed(rng, data, spans))
        with answer_or_message():
            use_for_search(pinyin_lm.Model(path))
            answered += 1
            pinyin_lm.perplexity(sample, path)
        # These copy what they read, so they must notice.
        for tool in (pinyin_lm.export_arpa, pinyin_lm.prune) if changed != data else ():
            with pytest.raises(pinyin_lm.InputError):
                tool(path, output)
        with suppress(PermissionError):  # on Windows, until the model has been collected
            path.unlink()
    assert answered > 100 and not output.exists()


def with_section(path, model, name, change):
    sections = {key: bytes(data) for key, data in Container(model.path).sections.items()}
    sections[name] = change(sections[name])
    write_container(path, {key: Section.of(data) for key, data in sections.items()})
    return pinyin_lm.Model(path)


def test_a_score_that_is_no_number_is_reported(tmp_path):
    model = with_section(tmp_path / "m", tiny_model(3), "main.1.scores", lambda d: b"\xff" * len(d))
    for use in (
        model.score,
        lambda words: pinyin_lm.perplexity(write(tmp_path / "t", words), model),
    ):
        with pytest.raises(pinyin_lm.InputError, match="not a number"):
            use("我 爱")


def with_column(path, table, column, change):
    """A tiny model with other values in one column."""
    model, kind = tiny_model(0), table.rpartition(".")[2]
    columns = {
        name: np.array(read_column(model.file.sections, table, name)) for name in COLUMNS[kind]
    }
    columns[column] = change(columns[column])
    packed = b"".join(table_section(*map(Column.of, columns.values())).pieces)
    return with_section(path, model, table, lambda _: packed)


def test_words_that_overlap_are_reported(tmp_path):
    model = with_column(tmp_path / "m", "words.bounds", "start", lambda s: np.resize(s[:5], len(s)))
    with pytest.raises(pinyin_lm.InputError, match="vocabulary"):
        model.score("我")


def test_a_lexicon_that_loops_cannot_fill_the_memory(tmp_path):
    def everything_below_each(children):
        return np.resize([children[0], len(children)], len(children))

    model = with_column(tmp_path / "m", "spoken.nodes", "children", everything_below_each)
    assert pinyin_lm.Converter(model, initials=True).nbest("s" * 60, 1)


def test_the_checksum_finds_a_flipped_bit(tmp_path, small_model):
    small_model.verify()
    data = bytearray(Path(small_model.path).read_bytes())
    data[len(data) // 2] ^= 1
    (tmp_path / "m").write_bytes(data)
    with pytest.raises(pinyin_lm.InputError, match="checksum"):
        pinyin_lm.Model(tmp_path / "m").verify()
