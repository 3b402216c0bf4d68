name: tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  # Everything: the linters, the desktops, the recognisers and the wheel. It expects Debian 12.
  full:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container:
      image: python:3.11-bookworm
      options: --privileged # the tests of being offline make network namespaces
    steps:
      - uses: actions/checkout@v5
      - run: .ci/run

  core:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.10", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --editable ".[test]"
      # Without CI, a test that lacks its system package is skipped.
      - run: CI='' python -m pytest -q -rs --numprocesses auto
