# The README's test command on each system. Tests that need outside data, a browser or LaTeX skip.
name: tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, bin: .venv/bin }
          - { os: macos-latest, bin: .venv/bin }
          - { os: windows-latest, bin: .venv/Scripts }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    env:
      PYTHONUTF8: "1" # the tests read their samples as UTF-8, which is not the default on Windows
    steps:
      - run: git config --global core.autocrlf false # samples are compared byte for byte
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m venv .venv && ${{ matrix.bin }}/pip install -q -e ".[test]" && ${{ matrix.bin }}/pytest
