"""Mixing model files, without their corpora."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence

import numpy as np

from pinyin_lm.counts.reading import read_tokens
from pinyin_lm.counts.vocabulary import into_vocabulary
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.errors import InputError
from pinyin_lm.files.container import Sections, replacing
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import Path, Paths, as_list
from pinyin_lm.model.model import Model, as_model
from pinyin_lm.text.sentences import TextOptions
from pinyin_lm.training.interpolation import Mixture, normalised_contents
from pinyin_lm.training.packing.contents import Contents, Packing
from pinyin_lm.training.words.latin import usual_forms


def mix(
    models: Iterable[Model | Path | None],
    output: Path,
    *,
    weights: Sequence[float] | None = None,
    held_out: Paths | None = None,
    segmented: bool = False,
    max_size: int | None = None,
    quantise: bool = False,
    encoding: str | None = None,
    field: str | None = None,
) -> Model:
    """Interpolate models with the given `weights`, those fitted on `held_out`, or equal ones."""
    held_out = None if held_out is None else as_list(held_out)
    check_writable(output, held_out or ())
    is_one = models is None or isinstance(models, (str, os.PathLike, Model))
    with replacing(output):
        opened = [] if is_one else [as_model(model) for model in models]
    for model in opened:
        model.file.require_normalised("cannot be mixed")
    if len(opened) < 2:
        raise InputError("mixing needs at least two models")
    if weights is not None and (
        held_out is not None
        or len(weights) != len(opened)
        or not all(0 < w < math.inf for w in weights)
    ):
        raise InputError(
            f"give {len(opened)} weights above 0, one for each model, or else held-out text"
        )
    units = {model.file.settings.get("unit") for model in opened}
    if len(units) > 1:
        raise InputError("a model of words cannot be mixed with one of characters")
    text = TextOptions(segmented, units == {"character"}, encoding=encoding, field=field)
    held = None if held_out is None else read_tokens(held_out, text, Workspace(), Progress())
    parts = [normalised_contents(model) for model in opened]
    mixture = Mixture(parts)
    shares = np.array(weights or [1.0] * len(parts), float)
    if held:
        own = into_vocabulary(held, mixture.words, None if segmented else mixture.costs)
        shares = mixture.fitted_weights(np.concatenate(list(own.sentences())))
    shares /= shares.max()  # so that their sum cannot overflow
    shares /= shares.sum()
    settings = {
        "unit": units.pop(),
        "smoothing": "mixture",
        "weights": np.round(shares, 4).tolist(),
    }
    network: Sections = next(
        (parts[n].network for n in np.argsort(-shares, kind="stable") if parts[n].network), {}
    )
    contents = Contents(
        mixture.words, mixture.readings, mixture.estimate(shares.tolist()), settings, network
    )
    contents.latin = usual_forms(*(part.latin for part in parts))
    contents.write(output, Packing(max_size, quantise))
    return Model(output)
