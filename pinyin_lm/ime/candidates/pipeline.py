"""The steps from a finished search to the list of candidates.

| step                          | in           | a new one is                               |
|-------------------------------|--------------|--------------------------------------------|
| 1. find the leading readings  | `sources.py` | a generator, named in `LEADING_SOURCES`    |
| 2. reorder, drop or add       | `filters.py` | a function, named in `FILTERS`             |
| 3. follow them with the rest  | `sources.py` | a generator, named in `LATER_SOURCES`      |
| 4. write them out as text     | `style.py`   |                                            |
| 5. add what is not a reading  | `extras.py`  | a function of the page, named in `EXTRAS`  |
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from pinyin_lm.ime.candidates.extras import EXTRAS, PAGE_SIZE, FirstPage
from pinyin_lm.ime.candidates.filters import FILTERS
from pinyin_lm.ime.candidates.query import Query, Reading
from pinyin_lm.ime.candidates.sources import LEADING_SOURCES, later_readings
from pinyin_lm.ime.candidates.style import Listed, Style


def list_candidates(query: Query, style: Style) -> Iterator[Listed]:
    """Every candidate, each text once. Those after the first page are found as they are taken."""
    leaders: list[Reading] = []
    for source in LEADING_SOURCES:
        leaders = [*leaders, *source(query, leaders)]
    leaders = leaders or query.sentences[:1]
    for apply_filter in FILTERS:
        leaders = apply_filter(query, leaders)

    readings = chain(leaders, later_readings(query, leaders))
    candidates = _distinct(style.candidates(readings))
    first_candidates = list(islice(candidates, PAGE_SIZE))
    page = FirstPage(query, style, first_candidates, best_reading=first_candidates[0])
    for add_extra in EXTRAS:
        add_extra(page)
    return _distinct(chain(page.candidates, page.next_page, candidates))


def _distinct(candidates: Iterable[Listed]) -> Iterator[Listed]:
    seen = set()
    for candidate in candidates:
        if candidate.text not in seen:
            seen.add(candidate.text)
            yield candidate
