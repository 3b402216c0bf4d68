"""The one-pass rescorer: drafts go in, and advice on each of their candidates comes out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

from pinyin_lm.rescoring.drafts import Advice, Draft
from pinyin_lm.rescoring.settings import RESCORING
from pinyin_lm.rescoring.vocabulary import Vocabulary
from pinyin_lm.rescoring.windows import Window, windows_of

if TYPE_CHECKING:
    from pinyin_lm.files.arrays import Array
    from pinyin_lm.rescoring.batch import Batch

Item = TypeVar("Item")


class Scorer(Protocol):
    """A `RunnableModel`, or the same network under PyTorch."""

    vocabulary: Vocabulary

    def score(self, batch: Batch) -> tuple[Array, Array]: ...


class OnePassRescorer(NamedTuple):
    """More `effort` reads sentences of which the first pass is surer."""

    scorer: Scorer
    effort: float

    def advise(self, drafts: Sequence[Draft]) -> list[Advice]:
        """One for each draft. None of them depends on the other drafts."""
        least_doubt = RESCORING.least_doubt / self.effort**2
        advice = [Advice() for _ in drafts]
        by_length: defaultdict[int, list[tuple[Window, Advice]]] = defaultdict(list)
        for draft, own_advice in zip(drafts, advice):
            for window in map(Window.as_running_text, windows_of(draft, least_doubt)):
                by_length[window.token_count].append((window, own_advice))
        for length, waiting in by_length.items():
            size = max(RESCORING.run_tokens // length, 1)
            for start in range(0, len(waiting), size):
                self._run(waiting[start : start + size])
        return advice

    def _run(self, windows: Sequence[tuple[Window, Advice]]) -> None:
        from pinyin_lm.rescoring.batch import Batch  # it loads NumPy

        batch = Batch([window for window, _ in windows], self.scorer.vocabulary)
        bonuses, controls = self.scorer.score(batch)
        for number, (_, advice) in enumerate(windows):
            batch.add_advice(number, bonuses, controls, advice)


def in_groups(items: Iterable[Item], size_of: Callable[[Item], int]) -> Iterator[list[Item]]:
    """Consecutive lines or lattices, as many at a time as are worth drafting together."""
    group: list[Item] = []
    size = 0
    for item in items:
        group.append(item)
        size += size_of(item)
        if size >= RESCORING.group_positions:
            yield group
            group, size = [], 0
    if group:
        yield group
