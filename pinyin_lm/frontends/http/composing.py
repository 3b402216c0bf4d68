"""The routes of compositions. A composition is one client's `Composer`, kept between requests."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from string import ascii_lowercase
from typing import Annotated, Any

from fastapi import APIRouter, Body

from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.errors import InputError
from pinyin_lm.frontends.http import schemas
from pinyin_lm.frontends.http.compositions import Composition, Compositions
from pinyin_lm.frontends.http.limits import MAX_KEYS, MAX_PAGE, MAX_RANK, Limits
from pinyin_lm.frontends.http.memory import Footprint
from pinyin_lm.ime.composer import Composer
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.keymaps import SCHEMES, scheme_named
from pinyin_lm.pinyin.spellings import fuzzy_sounds


def routes(model: Model, defaults: dict[str, Any], limits: Limits) -> APIRouter:
    """/compositions. `defaults` are the ways to type, as keywords of `Composer`."""
    router = APIRouter(prefix="/compositions")
    table = Compositions(limits)
    syllables = open_for_search(model)[1].syllables
    # Made now, so that a faulty table of keys stops the command and not a request.
    alphabets = {name: _alphabet(name, syllables) for name in {*SCHEMES, defaults["scheme"]}}

    @router.post("", status_code=201)
    def open_composition(ways: schemas.TypingWays | None = None) -> schemas.Opened:
        """Begin the typing of one text field. The ways to type start as the server's options."""
        keywords = defaults | (ways.keywords() if ways else {})
        # With no profile, nothing that one client types can affect another.
        new_composer = partial(Composer, None, model=model, **keywords)
        name = table.open(Composition(new_composer, _keyboard_of(keywords)))
        return schemas.Opened(id=name, alphabet=alphabets[keywords["scheme"]])

    @router.post("/{id}")
    def edit_composition(
        id: str, action: Annotated[schemas.Action, Body(discriminator="action")]
    ) -> schemas.State:
        """Do one action, and get what to show after it."""
        with table.borrowed(id) as composition:
            table.reserve(composition, _footprint_after(composition, action))
            committed = _act(composition, action)
            state = _state(composition.composer, committed, action.limit, action.offset)
            composition.release_memory()
            return state

    @router.delete("/{id}", status_code=204, response_model=None)
    def close_composition(id: str) -> None:
        """Forget the composition and its text."""
        table.close(id)

    return router


def _alphabet(name: str, syllables: Sequence[str]) -> str:
    """Some schemes spell with digits and punctuation, which a client must then not act on."""
    scheme = scheme_named(name)
    if scheme.layout:
        return "".join(sorted(map(chr, scheme.layout)))
    spelt = "".join(keys for syllable in syllables for keys in scheme.spell(syllable))
    return "".join(sorted({*ascii_lowercase, *spelt}))


def _keyboard_of(keywords: dict[str, Any]) -> Hashable:
    """Equal for composers that share a table of spellings. One read from a file is not shared."""
    if keywords["scheme"] not in SCHEMES:
        return object()
    sounds = fuzzy_sounds(keywords["fuzzy"])
    return keywords["scheme"], sounds, keywords["initials"], keywords["typos"]


def _footprint_after(composition: Composition, action: schemas.Action) -> Footprint:
    """Also refuses too many keys, so that no memory is reserved for them."""
    footprint = composition.footprint
    keys = len(composition.composer.keys)
    match action:
        case schemas.TypeAction():
            keys += len(action.keys)
            if keys > MAX_KEYS:
                raise InputError(f"a composition holds at most {MAX_KEYS} keys; select a candidate")
        case schemas.SelectAction(index=index):
            footprint = footprint.grown_to(candidates=index + 1)
        case schemas.MoveAction(cursor=cursor) if cursor < keys:
            footprint = footprint.grown_to(searches=2)
    if not keys:
        return footprint
    # The first key pays for a full page, so that a full table never stops a client from finishing.
    listed = max(action.offset + action.limit, MAX_PAGE) + 1
    return footprint.grown_to(keys=keys, candidates=listed)


def _act(composition: Composition, action: schemas.Action) -> str | None:
    """Returns the text to insert, if the action used up the keys."""
    composer = composition.composer
    match action:
        case schemas.TypeAction(keys=keys):
            composer.type(keys)
        case schemas.SelectAction(index=index):
            try:
                committed = composer.select(index)
            except IndexError as error:
                raise InputError(str(error)) from None
            composition.add_context(committed or "")
            return committed
        case schemas.MoveAction(cursor=cursor):
            composer.cursor = cursor
        case schemas.CommitAction(text=text):
            composer.commit(text)
            composition.add_context(text)
        case schemas.PlainAction(action="reset"):
            composer.reset()
            composition.clear_context()
        case schemas.PlainAction(action=name) if name != "look":
            getattr(composer, name)()
    return None


def _state(composer: Composer, committed: str | None, limit: int, offset: int) -> schemas.State:
    # One more than the page tells whether there is another. None is listed that cannot be taken.
    listed = composer.candidates(limit + 1, offset)[: MAX_RANK + 1 - offset]
    return schemas.State(
        committed=committed,
        keys=composer.keys,
        cursor=composer.cursor,
        chosen=composer.chosen,
        syllables=list(composer.syllables),
        text=composer.text,
        candidates=[schemas.Candidate(text=c.text, length=c.length) for c in listed[:limit]],
        more=len(listed) > limit,
        joining=composer.joining_keys,
        predictions=composer.predictions(limit),
    )
