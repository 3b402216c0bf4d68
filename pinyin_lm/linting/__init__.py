"""`pinyin-lm lint`: the typos of a repository or a manuscript, listed and not changed.

`settings` reads the user's pinyin-lm.toml, and `walking` chooses the files. `linter` has the
proofreader review each, and `rules` adds the user's own. `jobs` spreads the files over the cores.
`outputs` prints the findings, and `interactive` writes those that the user accepts.
"""
