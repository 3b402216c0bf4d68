"""Budgets, saved counts, the fast segmenter and the cluster."""

import errno

import pytest
from helpers import SAMPLE, assert_refused, random_sentences, require, run, train_quietly, write

import pinyin_lm
from pinyin_lm.counts import workspace
from pinyin_lm.text import segmenter
from pinyin_lm.text.clauses import mark_runs
from pinyin_lm.training import dask_cluster
from pinyin_lm.training.words.segmenting import mark_words_fast

WORDS = [chr(0x4E00 + n) for n in range(600)]
LINES = [" ".join(sentence) for sentence in random_sentences(1, WORDS, 30_000)]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return write(tmp_path_factory.mktemp("corpus") / "text", "\n".join(LINES))


def test_the_bytes_depend_on_neither_the_budget_nor_the_cores(tmp_path, corpus):
    for name, memory, jobs in (("a", 10**6, 2), ("b", 10**9, 1)):
        train_quietly(
            corpus, tmp_path / name, segmented=True, memory=memory, jobs=jobs, smoothing="yh-b"
        )
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_a_full_disk_is_named_and_nothing_is_left(tmp_path, corpus, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(workspace, "_SPILL_BYTES", 1000)
    monkeypatch.setattr(workspace.tempfile, "TemporaryFile", full)
    with pytest.raises(pinyin_lm.InputError, match=r"No space left.*--temp"):
        train_quietly(corpus, tmp_path / "m", segmented=True, temp=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("options", [{}, {"order": 2}, {"order": 1}, {"vocabulary_size": 50}])
def test_saved_counts_give_the_model_of_their_text(tmp_path, corpus, options):
    parts = [write(tmp_path / f"{n}.txt", "\n".join(LINES[n::3])) for n in range(3)]
    pinyin_lm.count(parts[0], tmp_path / "0.counts", segmented=True, order=4)
    assert (
        run(
            "count", tmp_path / "0.counts", parts[1], "--segmented", "-o", tmp_path / "1.counts"
        ).returncode
        == 0
    )
    merged = train_quietly(
        [tmp_path / "1.counts", parts[2]], tmp_path / "a", segmented=True, **options
    )
    direct = train_quietly(corpus, tmp_path / "b", segmented=True, **options)
    assert merged.info()["ngrams"] == direct.info()["ngrams"]
    for sentence in random_sentences(2, WORDS, 100):
        assert merged.score(sentence) == pytest.approx(direct.score(sentence), abs=1e-4)


def test_counts_that_cannot_serve_are_refused(tmp_path):
    counts, model = tmp_path / "c", tmp_path / "m"
    pinyin_lm.count(SAMPLE, counts, order=2)
    assert (
        pinyin_lm.Converter(train_quietly(counts, model, order=2)).convert("taijiquan") == "太极拳"
    )
    assert_refused(run("train", counts, "-o", model), "order 2 only")
    assert_refused(
        run("train", counts, "-o", model, "--order", 2, "--smoothing", "yh-a"), "--held-out"
    )
    assert_refused(run("convert", "-m", counts, "ni"), "holds counts")
    data = bytearray(counts.read_bytes())
    data[-100] ^= 1
    counts.write_bytes(data)
    assert_refused(run("train", counts, "-o", model, "--order", 2), "damaged")


def test_the_fast_segmenter_agrees_with_jieba(tmp_path):
    text = SAMPLE.read_text("utf-8") + "𠮷野家 T恤"
    assert mark_words_fast(text) == mark_runs(
        text, lambda run: segmenter.tokenizer().cut(run, HMM=False)
    )
    assert (mark_words_fast(""), mark_words_fast("a")) == ("", "a")
    assert "太极拳" in train_quietly(SAMPLE, tmp_path / "m", segmenter="fast")


@pytest.fixture(scope="module")
def raw_corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("raw")
    text = write(folder / "text", "\n".join(LINES * 3).replace(" ", "") + SAMPLE.read_text("utf-8"))
    train_quietly(text, folder / "local", segmenter="fast")
    return text, (folder / "local").read_bytes()


def test_a_local_cluster_gives_the_same_bytes(tmp_path, raw_corpus):
    require("distributed")
    done = run(
        "train", raw_corpus[0], "--segmenter", "fast", "--scheduler", "local", "-o", tmp_path / "m"
    )
    assert (done.returncode, "Traceback" in done.stderr) == (0, False)
    assert (tmp_path / "m").read_bytes() == raw_corpus[1]


def test_killing_a_worker_part_way_changes_nothing(tmp_path, raw_corpus, start_dask, monkeypatch):
    address, _, (doomed, _) = start_dask(workers=2)
    original = dask_cluster.Cluster.sorted_rows

    def interrupted(self, *arguments):
        stream = original(self, *arguments)
        yield next(stream)
        assert all(client.has_what().values()), "both workers should hold some of the counts"
        doomed.kill()
        yield from stream

    monkeypatch.setattr(dask_cluster.Cluster, "sorted_rows", interrupted)
    with require("distributed").Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, 60)
        options = {"segmenter": "fast", "scheduler": address, "memory": 10**7}
        train_quietly(raw_corpus[0], tmp_path / "m", **options)
        assert doomed.wait(60) == -9
    assert (tmp_path / "m").read_bytes() == raw_corpus[1]
