"""What users expect of the default model. A case is never edited to fit a model.

If a model fails one, fix the model. To add a case, add a row to fixtures/everyday-cases.tsv,
whose head explains the columns.
"""

import json

import pytest
from helpers import FIXTURES

import pinyin_lm

pytestmark = pytest.mark.usefixtures("default_model")


def first(keys, text, tmp_path, **options):
    converter = pinyin_lm.Converter(**options)
    assert converter.convert(keys) == text
    assert converter.nbest(keys, 3)[0].text == text


def among(keys, text, tmp_path, **options):
    assert text in [result.text for result in pinyin_lm.Converter(**options).nbest(keys, 10)]


def typed(keys, text, tmp_path, after="", taught=None, **options):
    composer = pinyin_lm.Composer(tmp_path if taught else None, **options)
    if taught:
        composer.type(taught[0])
        for character in taught[1]:
            composer.select([each.text for each in composer.candidates(2000)].index(character))
        composer.reset()
    if after:
        composer.commit(after)
    composer.type(keys)
    assert composer.text == text


def repaired(candidates, text, tmp_path, **options):
    lattice = pinyin_lm.ScoredLattice(json.loads(candidates))
    assert pinyin_lm.Corrector(**options).correct(lattice).text == text


def corrected(wrong, text, tmp_path, **options):
    assert pinyin_lm.correct(wrong, **options) == text


RULES = {rule.__name__: rule for rule in (first, among, typed, repaired, corrected)}
# Cases that the default model fails, and that no general rule fixes. The next model should.
MISSED = {"typed zg": "这个 is likelier than 中国 where the input may go on"}


def cases():
    lines = (FIXTURES / "everyday-cases.tsv").read_text("utf-8").splitlines()
    _, *rows = (line.split("\t") for line in lines if line and not line.startswith("#"))
    for keys, rules, text, _, *rest in rows:
        [options] = rest or ["{}"]
        for rule in rules.split():
            name = f"{rule} {keys[:40]}"
            marks = [pytest.mark.xfail(reason=MISSED[name], strict=True)] if name in MISSED else []
            yield pytest.param(rule, keys, text, json.loads(options), id=name, marks=marks)


@pytest.mark.parametrize(("rule", "keys", "text", "options"), [*cases()])
def test_everyday_case(tmp_path, rule, keys, text, options):
    RULES[rule](keys, text, tmp_path, **options)
