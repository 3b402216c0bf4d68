"""Making an existing model smaller."""

from __future__ import annotations

from pinyin_lm.files.container import replacing
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model, as_model
from pinyin_lm.training.interpolation import normalised_contents
from pinyin_lm.training.packing.contents import Packing


def prune(
    model: Model | Path | None,
    output: Path,
    *,
    max_size: int | None = None,
    quantise: bool = False,
    for_pinyin: bool = False,
    character_model: bool = True,
) -> Model:
    """Write a copy of at most `max_size` bytes, and open it. A quantised model stays quantised."""
    check_writable(output)
    with replacing(output):
        model = as_model(model)
    if max_size is not None:
        model.file.require_normalised("cannot be pruned")
    contents = normalised_contents(model)
    if not character_model:
        contents.network = {}
    contents.write(
        output, Packing(max_size, quantise or bool(contents.settings.get("quantise")), for_pinyin)
    )
    return Model(output)
