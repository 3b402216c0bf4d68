from pinyin_lm.counts.columns import Array
from pinyin_lm.decoder._search import Search

def cut(search: Search, text: Array, words: Array, lengths: Array) -> int: ...
