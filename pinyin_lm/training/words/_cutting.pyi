from pinyin_lm.decoder._search import Search
from pinyin_lm.files.arrays import Array

def cut(search: Search, text: Array, words: Array, lengths: Array) -> int: ...
