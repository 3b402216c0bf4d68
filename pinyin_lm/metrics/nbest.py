"""N-best lists with their references: pairing the two, and the rates before and after rescoring."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from rapidfuzz.distance import Levenshtein

from pinyin_lm.errors import InputError, InputWarning, excerpt
from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.metrics.scoring.formats.detection import read_transcripts
from pinyin_lm.metrics.scoring.scores import score
from pinyin_lm.metrics.scoring.tokens import Counting, tokeniser
from pinyin_lm.metrics.scoring.transcripts import ReadOptions
from pinyin_lm.speech.formats.reading import NbestList


def with_references(
    lists: Iterable[NbestList], path: Path | None, encoding: str | None
) -> list[NbestList]:
    """Those that have a reference: in that file, by id, or with no file their own."""
    lists = list(lists)
    if path is not None:
        transcripts = read_transcripts(path, ReadOptions(encoding=encoding))
        references = dict(zip(transcripts.ids or (), transcripts.texts))
        lists = [each._replace(reference=references.get(each.id)) for each in lists]
    lacking = [each.id for each in lists if each.reference is None]
    if len(lacking) == len(lists):
        if path is None:
            raise InputError("N-best lists need their references; name that file with --reference")
        raise InputError(f"{display_name(path)}: none of its ids is that of an N-best list")
    if lacking:
        message = f"left out {len(lacking):,} with no reference, such as {excerpt(lacking[0])}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return [each for each in lists if each.reference is not None]


def rescoring_report(lists: Sequence[NbestList], answers: Sequence[str]) -> dict[str, Any]:
    """Rates as `score` counts them. The oracle takes the best hypothesis of each list."""
    references = [each.reference or "" for each in lists]
    tokenise = tokeniser(Counting())
    closest = []
    for each, reference in zip(lists, map(tokenise, references)):
        errors = {
            text: Levenshtein.distance(tokenise(text), reference) for text, _ in each.hypotheses
        }
        closest.append(min(errors, key=errors.__getitem__))
    firsts = [each.hypotheses[0].text for each in lists]
    return {
        **score(references, answers).summary(),
        "cer_before": score(references, firsts).cer,
        "cer_oracle": score(references, closest).cer,
    }
