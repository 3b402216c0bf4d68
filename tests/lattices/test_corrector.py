import itertools
import math
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import SAMPLE, train_quietly

import pinyin_lm
from pinyin_lm import Calibration, Corrector, ScoredLattice
from pinyin_lm.lattices._arcs import EMPTY_COST
from pinyin_lm.lattices.lattice import EditedLattice
from pinyin_lm.text.clauses import chinese_runs

DOUBTFUL = [
    [("我", 0.9), ("找", 0.1)],
    [("门", 0.6), ("们", 0.4)],
    [("去", 1.0)],
    [("北", 0.5), ("比", 0.5)],
    [("凉", 0.7), ("京", 0.3)],
]


@pytest.fixture(scope="module")
def corrector():
    return Corrector()


def simulated(seed, count=3):
    """A recogniser whose cost is a squared distance, and which confuses fixed groups."""
    rng, runs = random.Random(seed), chinese_runs(SAMPLE.read_text("utf-8"))
    alphabet = sorted(set("".join(runs)))
    lattices = []
    for run in runs * count:
        positions = []
        for truth in run:
            group = alphabet[alphabet.index(truth) // 6 * 6 :][:6]
            costs = [(c, 100 + rng.gauss(0 if c == truth else 22, 10)) for c in group]
            positions.append(sorted(costs, key=lambda pair: pair[1])[:2])
        lattices.append(ScoredLattice(positions, "cost", truth=run))
    return lattices


def errors(corrector, lattices):
    results = corrector.correct_batch(lattices, confidences=False)
    return pinyin_lm.error_rate([x.truth for x in lattices], [r.text for r in results]).cer


def test_a_repair_with_confidences_and_alternatives(corrector):
    result = corrector.correct(ScoredLattice(DOUBTFUL), nbest=5)
    assert (result.text, result.original) == ("我们去北京", "我门去北凉")
    assert len({text for text, _ in result.nbest}) == 5
    assert [c.original for c in result.characters] == list(result.original)
    assert all(
        0.5 < c.confidence + sum(p for _, p in c.alternatives) <= 1 for c in result.characters
    )
    assert result.active_nodes > 0


def test_ranks_alone_and_probabilities_agree(corrector):
    ranked = ScoredLattice([[text for text, _ in position] for position in DOUBTFUL])
    assert (ranked.scores, corrector.correct(ranked).text) == ("rank", "我们去北京")


def test_scores_and_posteriors_equal_a_sum_over_all_paths(tmp_path):
    model = train_quietly(SAMPLE, tmp_path / "m", characters=True)
    positions = [
        {"我": 0.5, "他": 0.3, "很": 0.2},
        {"们": 0.3, "的": 0.6, "": 0.1},
        {"去": 0.5, "在": 0.5},
    ]
    scores = {}
    for path in itertools.product(*positions):
        observed = sum(math.log10(position[text]) for position, text in zip(positions, path))
        scores[path] = observed + 0.5 * (
            model.score([t for t in path if t]) - EMPTY_COST * path.count("")
        )
    plain = Calibration("prob", cost_scale=1, lm_scale=0.5, confidence=(1, 0))
    result = Corrector(model, beam=math.inf, calibration=plain).correct(
        ScoredLattice(positions), nbest=99
    )
    assert dict(result.nbest) == pytest.approx({"".join(p): s for p, s in scores.items()}, abs=1e-4)
    total = sum(10**score for score in scores.values())
    for place, character in enumerate(result.characters):
        for text, confidence in [(character.text, character.confidence), *character.alternatives]:
            share = sum(10**s for path, s in scores.items() if path[place] == text) / total
            assert confidence == pytest.approx(share, abs=1e-4)


def test_the_scale_of_costs_does_not_matter(corrector):
    lattices = simulated(0, count=1)
    expected = [result.text for result in corrector.correct_batch(lattices)]
    for factor in (1e-3, 500):
        scaled = [
            EditedLattice(x, [[(t, c * factor - 7) for t, c in p] for p in x.table.positions()])
            for x in lattices
        ]
        assert [result.text for result in corrector.correct_batch(scaled)] == expected


@pytest.mark.parametrize("first", ["1", "O", "𠀾", "😀", "iPhone"])
def test_what_the_model_cannot_judge_passes_through(corrector, first):
    lattice = ScoredLattice([["统"], [first, "一"], ["思"], ["想"]])
    assert corrector.correct(lattice).text == f"统{first}思想"


@pytest.mark.parametrize("first", ["-", "，"])
def test_context_judges_a_mark(corrector, first):
    assert (
        corrector.correct(ScoredLattice([["统"], [first, "一"], ["思"], ["想"]])).text == "统一思想"
    )


def test_words_span_empty_and_long_candidates(corrector):
    lattice = ScoredLattice(
        [{"北": 1}, {"丿": 0.5, "": 0.5}, {"京大": 0.4, "凉犬": 0.6}, {"学": 1}]
    )
    assert [c.text for c in corrector.correct(lattice).characters] == ["北", "", "京大", "学"]
    assert corrector.correct(ScoredLattice([])).text == ""


def test_a_wildcard_lets_the_model_propose_a_character(corrector):
    lattice = ScoredLattice([{"图": 1}, {"书": 1}, {"饭": 0.99, "\ufffd": 0.01}, {"里": 1}])
    assert corrector.correct(lattice).text == "图书馆里"


def test_repeated_candidates_count_once(corrector):
    assert corrector.correct(ScoredLattice([["哈"] * 100] * 8)).text == "哈" * 8
    tones = ScoredLattice([{"ma1": 0.3, "mā": 0.3, "ba4": 0.4}])
    same = ScoredLattice([{"ma1": 0.6, "ba4": 0.4}])
    merged, plain = (dict(Corrector(cost_scale=1).correct(x, nbest=3).nbest) for x in (tones, same))
    assert merged == pytest.approx(plain)


def test_syllables_use_the_same_weight():
    positions = [{"bei": 1}, {"jin": 0.9, "jing1": 0.1}, {"da": 1}, {"xue": 1}, {"。": 1}]
    lattice = ScoredLattice(positions)
    assert lattice.units == "syllables"
    assert Corrector(cost_scale=1).correct(lattice).text == "北京大学。"
    assert "京" not in Corrector(cost_scale=1, lm_scale=0.01).correct(lattice).text


def test_threads_share_a_corrector(corrector):
    lattices = simulated(1, count=1)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(corrector.correct, lattices)) == [*map(corrector.correct, lattices)]


def test_tuning_learns_candidates_from_outside_the_list(tmp_path, small_model):
    corrector = Corrector(small_model)  # it knows the text that is simulated
    tuned = pinyin_lm.tune(simulated(2), model=small_model)
    tuned.save(tmp_path / "pen.json")
    assert Calibration.load(tmp_path / "pen.json") == tuned
    assert tuned.cost_scale == pytest.approx(22 / 10**2, rel=0.3)  # the true log-likelihood ratio
    test = simulated(3)
    outside = sum(t not in dict(p) for x in test for t, p in zip(x.truth, x.table.positions()))
    floor = 100 * outside / sum(map(len, test))
    assert (
        errors(Corrector(small_model, calibration=tmp_path / "pen.json"), test)
        < floor
        <= errors(corrector, test)
    )
    with pytest.raises(pinyin_lm.InputError, match="calibration is for cost"):
        Corrector(small_model, calibration=tuned).correct(ScoredLattice(DOUBTFUL))


def test_only_the_best_hundred_candidates_are_searched():
    others = [(chr(0x5000 + n), 0.005) for n in range(99)]
    for before, expected in ((others[1:], True), (others, False)):
        lattice = pinyin_lm.ScoredLattice([[("北", 1)], [("京", 0.004), ("凉", 0.006), *before]])
        assert (pinyin_lm.Corrector(cost_scale=1).correct(lattice).text == "北京") == expected
