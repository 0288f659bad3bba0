# This has not been run on GitHub yet, and nothing here has been tried on macOS or Windows.
name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest]
        session: [tests, lint, quick, book]
        include:
          - { os: macos-latest, session: tests } # Apple silicon: numba has no wheel for Intel Macs
          - { os: windows-latest, session: tests }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: pip install --constraint constraints.txt nox
      - run: nox -s ${{ matrix.session }}
      - uses: actions/upload-artifact@v7
        if: matrix.session == 'quick'
        with:
          name: quick-figures
          path: build/quick
