"""The bodies of requests and answers. The OpenAPI description is made from these."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from pinyin_lm.correction.calibration import SCORES
from pinyin_lm.frontends.http import limits
from pinyin_lm.ime import keysyms
from pinyin_lm.lattices.lattice import UNITS
from pinyin_lm.pinyin.keymaps import SCHEMES
from pinyin_lm.pinyin.spellings import FUZZY_SOUNDS, fuzzy_sounds

Nbest = Annotated[int, Field(ge=1, le=limits.MAX_NBEST)]
Line = Annotated[str, Field(max_length=limits.MAX_LENGTH)]
Rank = Annotated[int, Field(ge=0, le=limits.MAX_RANK)]


class _Request(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class Ways(_Request):
    """The ways to type. One that is left out, or null, keeps its default."""

    initials: bool | None = None
    typos: bool | None = None
    tones: bool | None = None
    punctuation: bool | None = None
    traditional: bool | None = None
    fuzzy: bool | list[str] | None = Field(None, description=f"All, or some of {FUZZY_SOUNDS}.")
    scheme: str | None = Field(None, examples=list(SCHEMES))

    @field_validator("scheme")
    @classmethod
    def _is_built_in(cls, scheme: str | None) -> str | None:
        # The library would take any other name for a file.
        if scheme not in (None, *SCHEMES):
            raise ValueError(f"choose from {', '.join(SCHEMES)}")
        return scheme

    def keywords(self) -> dict[str, Any]:
        """Those that were given, as hashable keywords of `Converter` and `Composer`."""
        given = self.model_dump(include=set(Ways.model_fields), exclude_none=True)
        return given if self.fuzzy is None else given | {"fuzzy": fuzzy_sounds(self.fuzzy)}


class TypingWays(Ways):
    emoji: bool | None = None
    settings: bool = Field(
        False, description="Follow the server's file of settings, as a desktop does."
    )

    def keywords(self) -> dict[str, Any]:
        return super().keywords() | self.model_dump(include={"emoji"}, exclude_none=True)


class ConvertRequest(Ways):
    lines: list[Line] = Field(max_length=limits.MAX_ITEMS, examples=[["nihao"]])
    nbest: Nbest = 1


class Lattice(BaseModel):
    """As one line of the JSON Lines that `pinyin-lm ocr` reads. Other keys are ignored."""

    candidates: list[Any] = Field(
        max_length=limits.MAX_LENGTH,
        description="For each position, a list of texts or of [text, score] pairs.",
        examples=[[[["北", 0.9], ["比", 0.1]], [["凉", 0.6], ["京", 0.4]]]],
    )
    scores: str | None = Field(None, examples=list(SCORES))
    units: str | None = Field(None, examples=list(UNITS))


class CorrectRequest(_Request):
    lattices: list[Lattice] = Field(max_length=limits.MAX_ITEMS)
    nbest: Nbest = 1


class ProofreadRequest(_Request):
    texts: list[str] = Field(max_length=limits.MAX_ITEMS, examples=[["我们己经到了"]])
    cause: Literal["sound", "shape", "both", "typing"] = "both"
    threshold: float | None = Field(
        None, gt=0, le=1, description="The confidence that a change needs."
    )
    words: list[Line] = Field(
        [], max_length=limits.MAX_ITEMS, description="To favour, and never to change."
    )


class _Action(_Request):
    limit: int = Field(10, ge=0, le=limits.MAX_PAGE, description="How many candidates to list.")
    offset: Rank = Field(0, description="How many candidates to skip.")


class TypeAction(_Action):
    """Insert keys at the cursor."""

    action: Literal["type"]
    keys: str


class SelectAction(_Action):
    """Take a candidate, counted from 0 over all pages."""

    action: Literal["select"]
    index: Rank


class MoveAction(_Action):
    """Put the cursor before this key."""

    action: Literal["move"]
    cursor: int


class CommitAction(_Action):
    """Drop the keys, and take the text as written: a prediction, or what the field holds."""

    action: Literal["commit"]
    text: Line


class KeyAction(_Action):
    """Press a key, with the meaning that it has on a desktop. The candidates are then its page."""

    action: Literal["key"]
    key: str = Field(description=f"One character, or one of {', '.join(keysyms.BY_NAME)}.")
    before: Line | None = Field(None, description="The field's text before the caret.")

    @field_validator("key")
    @classmethod
    def _is_known(cls, key: str) -> str:
        if len(key) != 1 and key not in keysyms.BY_NAME:
            raise ValueError(f"give one character, or one of {', '.join(keysyms.BY_NAME)}")
        return key


class PanelAction(_Action):
    """Among keys: `click` takes the candidate `index` of the page, and `pause` follows
    `State.pause`.
    """

    action: Literal["click", "pause"]
    index: Rank = 0


class SpellAction(_Action):
    """On nine keys, take one of `State.spellings`."""

    action: Literal["spell"]
    syllable: str


class PlainAction(_Action):
    """`cancel` drops the keys, `reset` the context too, and `look` changes nothing."""

    action: Literal["backspace", "delete", "cancel", "reset", "look"]


Action = (
    TypeAction
    | SelectAction
    | MoveAction
    | CommitAction
    | KeyAction
    | PanelAction
    | SpellAction
    | PlainAction
)


class Word(BaseModel):
    text: str
    start: int
    end: int


class ScoredText(BaseModel):
    text: str
    score: float = Field(description="A base-10 logarithm; higher is better.")


class Reading(ScoredText):
    words: list[Word]


class Conversion(BaseModel):
    input: str
    text: str
    nbest: list[Reading]


class Conversions(BaseModel):
    results: list[Conversion]


class Alternative(BaseModel):
    text: str
    confidence: float


class Character(BaseModel):
    text: str
    original: str
    confidence: float
    alternatives: list[Alternative]


class Correction(BaseModel):
    text: str
    original: str
    active_nodes: float
    nbest: list[ScoredText]
    characters: list[Character]


class Corrections(BaseModel):
    results: list[Correction]


class Change(BaseModel):
    start: int = Field(description="The index of the character in the text, in code points.")
    line: int
    column: int
    original: str
    text: str
    confidence: float
    alternatives: list[Alternative]


class Proof(BaseModel):
    text: str
    changes: list[Change]


class Proofs(BaseModel):
    results: list[Proof]


class Opened(BaseModel):
    id: str = Field(description="A secret: whoever has it can read and edit the composition.")
    alphabet: str = Field(description="The keys that spell syllables in its scheme.")


class Candidate(BaseModel):
    text: str
    length: int = Field(description="How many of the keys it would use up.")


class State(BaseModel):
    committed: str | None = Field(description="The finished text, if a `select` used up the keys.")
    keys: str
    cursor: int
    chosen: str = Field(description="The text of the choices so far.")
    syllables: list[str] = Field(description="The keys that are not yet converted.")
    text: str = Field(description="What taking the first candidate would commit.")
    candidates: list[Candidate]
    more: bool = Field(description="Whether candidates follow this page.")
    joining: str = Field(description="Digits and marks that should now be typed, as in mp3.")
    predictions: list[str] = Field(description="Likely next words, while there are no keys.")
    spellings: list[str] = Field([], description="On nine keys, the syllables of the first digits.")
    used: bool = Field(
        default=True, description="False if the client should give the key its own effect."
    )
    highlight: int = Field(
        default=0, description="After a key: the place of the highlighted candidate."
    )
    page: int = Field(default=0, description="After a key: the number of the page, from 0.")
    pause: int | None = Field(
        default=None, description="Send `pause` if no key comes for so many ms."
    )


class Error(BaseModel):
    error: str
