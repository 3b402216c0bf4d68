# Everything is installed into .venv, so these targets need only Python and a C compiler.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
COMPILED := $(shell find pinyin_lm -name '*.pyx' -o -name '*.pxd')

LIST_EXTRA := import sys, pinyin_lm.errors as e; \
    print(*e.extra_requirements(sys.argv[1]) or sys.exit("no such extra"), sep="\n")

SECONDS ?= 600

.PHONY: demo test test-arm test-windows dist lint fuzz docs model adapter train-adapter confusions stock clean

demo: $(VENV)/built
	@$(BIN)/pinyin-lm convert woaibeijingtiananmen "wo yong Python xie dai ma" "nǐ hǎo，shì jiè！"
	@$(BIN)/pinyin-lm convert --nbest 3 fangan

test: $(VENV)/built $(VENV)/has-test
	$(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/built $(VENV)/has-lint $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/cython-lint $(COMPILED)
	$(BIN)/mypy

# The reference of the public interface, from its docstrings. Open build/docs/index.html.
docs: $(VENV)/built $(VENV)/has-docs
	$(BIN)/python -m pdoc pinyin_lm --no-show-source --output-directory build/docs

# make test-arm [LINES=file of pinyin]; .ci/arm names the packages that it needs.
test-arm: $(VENV)/built
	$(BIN)/python -m pip install --quiet --disable-pip-version-check cython 'setuptools>=77'
	.ci/arm $(BIN)/python $(or $(LINES),data/sample.tsv)

# make test-windows [TESTS=paths]; .ci/windows names the packages that it needs.
TESTS ?= $(addprefix tests/,cli counts decoder documents files ime lattices linting metrics model pinyin \
    proofreading smoothing speech text training frontends/test_engine.py frontends/test_rime_install.py \
    test_promises.py test_everyday_cases.py)

test-windows: $(VENV)/built $(VENV)/has-dist
	.ci/windows $(abspath $(BIN))/python --numprocesses 2 $(TESTS)

# The source archive and a manylinux wheel, in dist/. Each is tried in an empty environment.
dist: $(VENV)/has-dist
	.ci/dist $(abspath $(BIN))

# make fuzz TARGET=name, with clang and its runtime libraries. tests/fuzz/targets.py has the names.
fuzz: build/fuzz/built
	PYTHONPATH=build/fuzz/lib:tests PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD="$$($(BIN)/python -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so" \
	    $(BIN)/python tests/fuzz "$(TARGET)" "build/fuzz/$(TARGET)" -max_total_time=$(SECONDS)

build/fuzz/built: $(VENV)/has-fuzz $(shell find pinyin_lm -name '*.py')
	PINYIN_LM_CHECKED=1 CC=clang LDSHARED="clang -shared" CFLAGS="-g -fsanitize=address,fuzzer-no-link" \
	    $(BIN)/python setup.py --quiet build --build-base build/fuzz --build-lib build/fuzz/lib
	@touch $@

# make model CORPUS=folder MORE=folder LEXICON=folder [CACHE=folder]; data/README.md has what they hold.
HELD_BACK := blog-earfanfan stories-cmrc2019 news-irie
TEXTS = $(foreach folder,$(CORPUS)/everyday $(CORPUS)/formal $(MORE)/everyday $(MORE)/formal $(MORE)/recognised,\
    $(filter-out $(foreach name,$(HELD_BACK),%/$(name).txt %/$(name).txt.xz),$(sort $(wildcard $(folder)/*))))

model: $(VENV)/built $(VENV)/has-readings
	$(if $(and $(CORPUS),$(MORE),$(LEXICON)),,$(error name the folders: CORPUS=… MORE=… LEXICON=…))
	$(BIN)/pinyin-lm train $(TEXTS) -o data/default.plm \
	    --drop-repeats --simplify --spoken --large-dictionary \
	    --refine --vocabulary-size 470000 --max-word-length 10 \
	    $(addprefix --word-list ,$(sort $(wildcard $(LEXICON)/*.txt.xz))) \
	    $(addprefix --names ,$(sort $(wildcard $(LEXICON)/*-people.txt.xz))) --surnames $(LEXICON)/surnames.txt.xz \
	    --source '*/forum-s1-*=0.07' --source '*/recognised/*=0.07' --source '*/everyday/*=0.47' --source '*=0.39' \
	    --character-model 24MB --character-passes 2 \
	    --prune 0,1,1 --max-size 95.9MB --for-pinyin --quantise --memory 4G $(if $(CACHE),--cache "$(CACHE)")

# make adapter CORPUS=folder MORE=folder WORK=folder [TOKENS=n]; data/adapter.md has the recipe.
# It goes on in the background, and logs to WORK/log. Run it again to resume from the last checkpoint.
TOKENS ?= 2400000
FIRST_PASS_TEXTS := everyday/weibo-comments everyday/zhihu-questions everyday/sketches everyday/v2ex \
    everyday/subs-dgk everyday/stories-cmrc2017 everyday/pd-luxun formal/chinanews-2023 formal/zhwiki formal/lctt
DRAFTED_TEXTS := $(addprefix everyday/,lccc cped douban-tieba rewriter-dialogue weibo-smp2020 subs-msctd tatoeba \
    prose-sanwen pd-laoshe crosswoz dureader-demo fewclue jokes) \
    $(addprefix formal/,crud-news chinanews-2020 gaokao laws cmrc2018 ruanyf-weekly javaguide daily-60s csl)
in_corpus = $(foreach name,$(1),$(wildcard $(CORPUS)/$(name).txt*))
UNSEEN_TEXTS = $(foreach name,$(HELD_BACK),$(wildcard $(CORPUS)/*/$(name).txt* $(MORE)/*/$(name).txt*))

adapter: $(VENV)/built $(VENV)/has-readings $(VENV)/has-neural
	$(if $(and $(CORPUS),$(MORE),$(WORK)),,$(error name the folders: CORPUS=… MORE=… WORK=…))
	mkdir -p "$(WORK)"
	nohup $(MAKE) train-adapter >> "$(WORK)/log" 2>&1 &

train-adapter:
	test -e "$(WORK)/first-pass.plm" || $(BIN)/pinyin-lm train $(call in_corpus,$(FIRST_PASS_TEXTS)) \
	    -o "$(WORK)/first-pass.plm" --drop-repeats --simplify --spoken --large-dictionary \
	    --character-model 24MB --character-passes 1 --prune 0,0,1 --quantise
	$(BIN)/python -m pinyin_lm.training.adapter $(UNSEEN_TEXTS) -o data/adapter.safetensors \
	    --checkpoints "$(WORK)/checkpoints" --tokens $(TOKENS) \
	    --drafted-by "$(WORK)/first-pass.plm" $(call in_corpus,$(DRAFTED_TEXTS))

# The table that `correct` proposes from. The fonts are Debian's fonts-noto-cjk and fonts-arphic-ukai.
FONTS ?= $(addprefix /usr/share/fonts/,opentype/noto/NotoSansCJK-Regular.ttc \
    opentype/noto/NotoSerifCJK-Regular.ttc truetype/arphic/ukai.ttc)

confusions: $(VENV)/built $(VENV)/has-ocr
	$(BIN)/python -m pinyin_lm.training.confusions $(FONTS)

# make stock CORPUS=folder MORE=folder LEXICON=folder: the words that the input method adds to the default model's.
CHAT_TEXTS := $(addprefix everyday/,lccc cped douban-tieba rewriter-dialogue weibo-comments subs-dgk \
    subs-msctd duconv kdconv crosswoz xpersona sketches)

stock: $(VENV)/built
	$(if $(and $(CORPUS),$(MORE),$(LEXICON)),,$(error name the folders: CORPUS=… MORE=… LEXICON=…))
	$(BIN)/python -m pinyin_lm.training.stock "$(CORPUS)/everyday" "$(CORPUS)/formal" \
	    "$(MORE)/everyday" "$(MORE)/formal" \
	    --chat $(call in_corpus,$(CHAT_TEXTS)) --titles "$(LEXICON)"/zhwiki-titles.txt* \
	    --terms "$(LEXICON)"/thuocl-* "$(LEXICON)"/admin-divisions.txt* "$(LEXICON)"/idioms.txt*

clean:
	rm -rf $(VENV) build dist *.egg-info
	find pinyin_lm -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(COMPILED) $(shell find pinyin_lm -name '*.h') setup.py pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

# Installs an extra's requirements without compiling the package again. They are listed, since
# pip could look for the project's own name on PyPI.
$(VENV)/has-%: $(VENV)/built
	$(BIN)/python -c '$(LIST_EXTRA)' $* > $@.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement $@.txt
	@touch $@
