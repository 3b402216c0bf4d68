from pinyin_lm.decoder._search import Search

_Step = tuple[str, int, int, list[tuple[int, int]]]

def detours(
    search: Search, margin: float
) -> tuple[float, list[_Step], list[tuple[float, int, int, list[_Step]]]]: ...
