"""Builds the Cython modules. PINYIN_LM_CHECKED=1 builds them with bounds checks."""

import multiprocessing
import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

CHECKED = os.environ.get("PINYIN_LM_CHECKED", "0") not in ("", "0")
BUILD = "build/checked" if CHECKED else "build/release"
# Fused multiply-add would make scores, and so ties, differ between processors.
FLAGS = (
    []
    if os.name == "nt"
    else ["-ffp-contract=off", "-fno-math-errno", *(["-Og", "-g1"] if CHECKED else ["-O3", "-g0"])]
)
# A worker that is not forked would run this script again.
CYTHON_WORKERS = os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["pinyin_lm/model", source.parent.as_posix()],
        depends=["pinyin_lm/model/_vectors.h", *(h.as_posix() for h in source.parent.glob("*.h"))],
        extra_compile_args=FLAGS,
        define_macros=[("PINYIN_LM_CHECKED", str(int(CHECKED)))],
    )
    for source in sorted(Path("pinyin_lm").rglob("*.pyx"))
]

setup(
    packages=[*find_packages(include=["pinyin_lm*"]), "pinyin_lm.data"],
    package_dir={"pinyin_lm.data": "data"},
    package_data={
        "": ["*.pyi", "py.typed", "schemes/*.txt", "variants.txt"],
        "pinyin_lm.ime": ["*.txt", "*.tsv"],
        "pinyin_lm.frontends.http": ["page/*"],
        "pinyin_lm.frontends.fcitx5": ["*.cpp", "*.h"],
        "pinyin_lm.correction": ["confusions.bin"],
        "pinyin_lm.proofreading.typos": ["*.json", "*.tsv"],
        "pinyin_lm.data": ["*.plm", "*.safetensors", "*.md", "sample.*"],
    },
    include_package_data=False,
    ext_modules=cythonize(
        extensions,
        build_dir=BUILD,
        nthreads=CYTHON_WORKERS,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
)
