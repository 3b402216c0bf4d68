"""Run one target under atheris: python tests/fuzz TARGET FOLDER [libFuzzer's options].

The folder keeps the inputs that reached new code, and any that found a fault. `make fuzz` builds
the package with AddressSanitizer and calls this.
"""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pinyin_lm"]):
    from fuzz.models import KINDS, tiny_model
    from fuzz.seeds import seeds, words
    from fuzz.targets import TARGETS

    for kind in range(len(KINDS)):
        tiny_model(kind)
    if len(sys.argv) < 3 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}\nThe targets are {', '.join(TARGETS)}.")
    name, folder, *options = sys.argv[1:]
    for seed in seeds(name):  # which imports the rest of what the target needs
        TARGETS[name](seed)

inputs, dictionary = Path(folder, "inputs"), Path(folder, "words")
inputs.mkdir(parents=True, exist_ok=True)
for number, seed in enumerate(seeds(name)):
    (inputs / f"seed-{number}").write_bytes(seed)
escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()[:60]) for word in words(name))
dictionary.write_text("".join(f'"{word}"\n' for word in escaped))
longest = {"model": 100, "keystrokes": 300}.get(name, 1500)
usual = [f"-dict={dictionary}", f"-artifact_prefix={folder}/", f"-max_len={longest}"]
usual += ["-timeout=20", "-detect_leaks=0", "-len_control=0"]
atheris.Setup([sys.argv[0], *usual, *options, str(inputs)], TARGETS[name])
atheris.Fuzz()
