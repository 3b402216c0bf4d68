"""The routes of compositions. A composition is one client's `Composer`, kept between requests."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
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
from pinyin_lm.ime import keysyms
from pinyin_lm.ime.composer import Composer
from pinyin_lm.ime.preferences import SettingsFile
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.keymaps import SCHEMES, scheme_named
from pinyin_lm.pinyin.spellings import fuzzy_sounds


def routes(
    model: Model, defaults: dict[str, Any], limits: Limits, new_settings: Callable[[], SettingsFile]
) -> APIRouter:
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
        if ways and ways.settings:
            settings = new_settings()
            keywords = settings.current().ways()
        else:
            fixed = {"fuzzy": ",".join(fuzzy_sounds(keywords["fuzzy"])), "careful": False}
            settings = SettingsFile(None, keywords | fixed)
        # With no profile, nothing that one client types can affect another.
        new_composer = partial(Composer, None, model=model, **keywords)
        name = table.open(Composition(new_composer, _keyboard_of(keywords), settings))
        alphabet = alphabets.get(keywords["scheme"]) or _alphabet(keywords["scheme"], syllables)
        return schemas.Opened(id=name, alphabet=alphabet)

    @router.post("/{id}")
    def edit_composition(
        id: str, action: Annotated[schemas.Action, Body(discriminator="action")]
    ) -> schemas.State:
        """Do one action, and get what to show after it."""
        with table.borrowed(id) as composition:
            table.reserve(composition, _footprint_after(composition, action))
            if isinstance(action, (schemas.KeyAction, schemas.PanelAction)):
                state = _press(composition, action)
            else:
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
        case schemas.KeyAction(key=key) if len(key) > 1 or not key.isalpha():
            # It may end the composition, so it is never refused for its length.
            listed = len(composition.keys.view().candidates) + MAX_PAGE
            if listed > MAX_RANK and key not in (" ", "Escape", "Enter"):
                raise InputError(f"only the first {MAX_RANK:,} candidates can be listed")
            footprint = footprint.grown_to(
                candidates=listed, searches=1 + (key in ("Left", "Home"))
            )
            keys += len(key) == 1
        case schemas.TypeAction() | schemas.KeyAction():
            keys += len(action.keys) if isinstance(action, schemas.TypeAction) else 1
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
        case schemas.SpellAction(syllable=syllable):
            composer.spell(syllable)
        case schemas.CommitAction(text=text):
            composer.commit(text)
            composition.add_context(text)
        case schemas.PlainAction(action="reset"):
            composer.reset()
            composition.clear_context()
        case schemas.PlainAction(action=name) if name != "look":
            getattr(composer, name)()
    return None


def _press(
    composition: Composition, action: schemas.KeyAction | schemas.PanelAction
) -> schemas.State:
    keys = composition.keys
    composition.written.clear()
    used = True
    if isinstance(action, schemas.KeyAction):
        if action.before is not None:
            keys.set_context(action.before)
        used = keys.key(keysyms.BY_NAME.get(action.key) or keysyms.of_character(action.key))
    elif action.action == "click":
        keys.choose(action.index)
    else:
        keys.pause()
    committed = "".join(composition.written)
    composition.add_context(committed)
    view = keys.view()
    size = keys.preferences.page_size
    page, highlight = divmod(view.highlight, size)
    state = _state(composition.composer, committed or None, size, page * size)
    shown = {"predictions": list(view.predictions), "pause": keys.pause_after}
    return state.model_copy(update=shown | {"used": used, "highlight": highlight, "page": page})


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
        spellings=composer.spellings,
    )
