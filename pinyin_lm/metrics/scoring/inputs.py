"""The files of one run: reading them by the user's options, and saying how they were read."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.metrics.scoring.formats.detection import read_transcripts
from pinyin_lm.metrics.scoring.formats.fields import is_hypothesis_name
from pinyin_lm.metrics.scoring.matching import Pairing
from pinyin_lm.metrics.scoring.tokens import Counting
from pinyin_lm.metrics.scoring.transcripts import ReadOptions, Source, Transcripts

_ALTERNATIVES = re.compile(r"\{[^{}/]*/[^{}]*\}")


class InputOptions(NamedTuple):
    """`format` and `field` apply to both sides, unless a side has its own."""

    format: str | None = None
    field: str | None = None
    encoding: str | None = None
    reference_format: str | None = None
    hypothesis_format: str | None = None
    reference_field: str | None = None
    hypothesis_field: str | None = None

    def for_role(self, role: str) -> ReadOptions:
        format = getattr(self, f"{role}_format") or self.format
        field = getattr(self, f"{role}_field") or self.field
        return ReadOptions(role, format, field, self.encoding)


@dataclass(frozen=True)
class Inputs:
    reference: Transcripts
    hypotheses: list[Transcripts]
    options: InputOptions
    text_files: dict[str, bool]  # whether the "reference", and any "hypothesis", is a file of text

    @classmethod
    def read(cls, reference: Source, hypotheses: Sequence[Source], options: InputOptions) -> Inputs:
        """With no hypotheses, the reference's file must hold one too."""
        if not hypotheses:
            return cls._read_both(reference, options)
        references = read_transcripts(reference, options.for_role("reference"))
        systems = [read_transcripts(each, options.for_role("hypothesis")) for each in hypotheses]
        text_files = {
            "reference": _is_text_file(reference, references),
            "hypothesis": any(map(_is_text_file, hypotheses, systems)),
        }
        return cls(references, systems, options, text_files)

    @classmethod
    def _read_both(cls, source: Source, options: InputOptions) -> Inputs:
        remedy = (
            "name the hypotheses too, or the "
            "two fields with --reference-field and --hypothesis-field"
        )
        if not (isinstance(source, (str, os.PathLike)) and os.path.isfile(source)):
            raise InputError("one input must be a file that holds both texts; else name two")
        inputs = cls.read(source, [source], options)
        if inputs.reference.text_field == inputs.hypotheses[0].text_field:
            raise InputError(f"{inputs.reference.name}: only one text was found in it; {remedy}")
        return inputs

    def unused_options(self) -> list[str]:
        """A warning for each option that was given and had nothing to act on."""
        have_fields = {
            "reference": self.reference.text_field is not None,
            "hypothesis": any(each.text_field is not None for each in self.hypotheses),
        }
        messages = [
            *self._unused("field", have_fields, "only tables and JSON have fields"),
            *self._unused("format", self.text_files, "it is for files of text"),
        ]
        if self.options.encoding and not any(self.text_files.values()):
            messages.append("--encoding does not apply: it is for files of text")
        return messages

    def _unused(self, option: str, applies: dict[str, bool], reason: str) -> list[str]:
        with_own = [role for role in applies if getattr(self.options, f"{role}_{option}")]
        messages = [
            f"--{role}-{option} does not apply: {reason}" for role in with_own if not applies[role]
        ]
        is_used = any(applies[role] for role in applies if role not in with_own)
        if getattr(self.options, option) and not is_used:
            if any(applies.values()):
                reason = " and ".join(f"--{role}-{option}" for role in with_own) + " came first"
            messages.append(f"--{option} does not apply: {reason}")
        return messages

    def refuse_one_field_twice(self, pairing: Pairing) -> None:
        """A manifest that holds both texts would score 0 if one of them were read for both."""
        hypothesis = pairing.hypothesis
        options = self.options
        if not hypothesis.rival_fields or pairing.reference_texts != pairing.hypothesis_texts:
            return
        if options.reference_field and options.hypothesis_field:
            return
        was_read_twice = (
            hypothesis.name == pairing.reference.name
            and hypothesis.text_field == pairing.reference.text_field
        )
        was_guessed = not (
            options.for_role("hypothesis").field or is_hypothesis_name(hypothesis.text_field or "")
        )
        if not was_read_twice and not was_guessed:
            return
        raise InputError(
            f"{hypothesis.name}: its field {excerpt(hypothesis.text_field or '')} is the reference "
            f"itself, and {excerpt(hypothesis.rival_fields[0])} holds text too; "
            "name the two with --reference-field and --hypothesis-field"
        )


def _is_text_file(source: Source, reading: Transcripts) -> bool:
    return isinstance(source, (str, os.PathLike)) and reading.format != "workbook"


def describe(reading: Transcripts, pairing: Pairing) -> str:
    """As in "ref.txt: Kaldi text, 7,176 utterances, matched by id"."""
    count = len(reading.texts)
    unit = "segment" if reading.is_running_text else "utterance"
    facts = [reading.format]
    if reading.text_field is not None:
        facts.append(f"field {excerpt(reading.text_field)}")
    facts += [f"{count:,} {unit}{'' if count == 1 else 's'}", pairing.method]
    return f"{reading.name}: {', '.join(facts)}"


def pairing_warnings(pairing: Pairing, counting: Counting) -> list[str]:
    messages = list(pairing.warnings)
    if counting.spaces and pairing.is_running_text:
        messages.append("--count-spaces does not apply: running text may be cut at any space")
    reference = pairing.reference
    has_alternatives = any("{" in text and _ALTERNATIVES.search(text) for text in reference.texts)
    if has_alternatives and not reference.allows_alternatives:
        messages.append(
            f"{reference.name}: only trn has alternatives, so all of {{ a / b }} counts"
        )
    return messages
