"""What each part of the default model contributes, added one at a time.

python eval/benchmarks/model_parts.py --tune FILE --tests TEST_FOLDER [--also TITLE=MODEL …]

The parts that a model file can do without are taken out of the default one. What only training
decides needs a model trained otherwise: name it with --also, and its word model is measured.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from statistics import mean

import pinyin_lm
from pinyin_lm.files.container import Container, Section, write_container

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets


def without(model: str, prefixes: tuple[str, ...], copy: Path) -> pinyin_lm.Model:
    """Without `words.names`, what fills a name scores as an unknown character, and never wins."""
    sections = Container(model).sections.items()
    kept = {name: Section.of(data) for name, data in sections if not name.startswith(prefixes)}
    write_container(copy, kept)
    return pinyin_lm.Model(copy)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--tune", type=Path, required=True)
    parser.add_argument("--tests", type=Path, required=True)
    parser.add_argument("--also", action="append", default=[], metavar="TITLE=MODEL")
    arguments = parser.parse_args()
    groups = [read_sets(path).values() for path in (arguments.tune, arguments.tests)]
    rows = [["model", "MB", "tuning set", "test sets"]]

    def measure(title: str, model: pinyin_lm.Model) -> None:
        converter = pinyin_lm.Converter(model)

        def cer(cases: list) -> float:
            answers = converter.convert_batch(case.pinyin.replace(" ", "") for case in cases)
            return pinyin_lm.error_rate([case.text for case in cases], answers).cer

        rates = (f"{mean(map(cer, sets)):.2f}" for sets in groups)
        rows.append([title, f"{model.info()['bytes'] / 1e6:.0f}", *rates])

    default = pinyin_lm.Model().path
    bare = ("network.", "words.names")
    models = [(*named.split("=", 1), bare) for named in arguments.also]
    models += [
        ("the default's word model", default, bare),
        ("and names", default, ("network.",)),
        ("and the character model: the default", default, ()),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for number, (title, path, prefixes) in enumerate(models):
            measure(title, without(path, prefixes, Path(folder, str(number))))
    print(markdown(rows))


if __name__ == "__main__":
    main()
