name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        session: [tests, lint, quick, book]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: pip install --constraint constraints.txt nox
      - run: nox -s ${{ matrix.session }}
      - uses: actions/upload-artifact@v4
        if: matrix.session == 'quick'
        with:
          name: quick-figures
          path: build/quick
