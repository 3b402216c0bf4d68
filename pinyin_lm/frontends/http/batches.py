"""The routes that keep no state between requests: conversion and correction."""

from __future__ import annotations

import threading
from functools import lru_cache, partial
from typing import Any

from fastapi import APIRouter

from pinyin_lm.errors import InputError
from pinyin_lm.frontends.http import schemas, work
from pinyin_lm.lattices.corrector import LatticeCorrector
from pinyin_lm.lattices.formats.json_lines import from_json
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.records import as_json
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin import report as pinyin_report
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.proofreading.outputs import reviews_as_json
from pinyin_lm.proofreading.proofreader import Proofreader

_CONVERTERS = 4  # kept, each for one choice of the ways to type
_SEARCHES = 4  # at one time, since each keeps its working memory


def routes(model: Model) -> APIRouter:
    """/convert, /correct and /proofread."""
    router = APIRouter()
    converter_for = lru_cache(_CONVERTERS)(partial(Converter, model))
    corrector = LatticeCorrector(model)
    proofreader_for = lru_cache(_CONVERTERS)(partial(Proofreader, model))
    turn = threading.Semaphore(_SEARCHES)

    @router.post("/convert", response_model=schemas.Conversions)
    def convert(request: schemas.ConvertRequest) -> dict[str, Any]:
        """For each line, what `pinyin-lm convert --json` writes. The ways to type start off."""
        lines, nbest = request.lines, request.nbest
        work.check_lines(lines, nbest)
        if any("\n" in line for line in lines):
            raise InputError("a line has a line break; send each line as an item of its own")
        with turn:
            converter = converter_for(**request.keywords())
            results = [pinyin_report.as_json(x, converter.nbest(x, nbest)) for x in lines]
        return {"results": results}

    @router.post("/correct", response_model=schemas.Corrections)
    def correct(request: schemas.CorrectRequest) -> dict[str, Any]:
        """For each lattice, what `pinyin-lm ocr --json` writes."""
        lattices = [_lattice(*numbered) for numbered in enumerate(request.lattices)]
        work.check_lattices(lattices, request.nbest)
        with turn:
            results = corrector.correct_batch(lattices, nbest=request.nbest)
        return {"results": [as_json(result) for result in results]}

    @router.post("/proofread", response_model=schemas.Proofs)
    def proofread(request: schemas.ProofreadRequest) -> dict[str, Any]:
        """Each text as `pinyin-lm correct` corrects it, with the changes."""
        work.check_texts(request.texts, request.words)
        with turn:
            # Users' words are not kept beyond their request.
            make = (
                partial(Proofreader, model, words=request.words)
                if request.words
                else proofreader_for
            )
            reviewer = make(cause=request.cause, threshold=request.threshold).reviewer
            results = []
            for text in request.texts:
                reviews = reviewer.review_text(text, "text", None, with_alternatives=True)
                results.append(reviews_as_json(list(reviews)))
        return {"results": results}

    return router


def _lattice(number: int, lattice: schemas.Lattice) -> ScoredLattice:
    try:
        return from_json(dict(lattice))
    except InputError as error:
        raise InputError(f"lattices.{number}: {error}") from None
