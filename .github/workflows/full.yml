# Every notebook at full size, on the paper's recordings. It fails if a number that agreed now differs.
name: Full run

on:
  schedule:
    - cron: "17 3 * * 1,4" # twice a week, because GitHub drops a cache unused for seven days
  workflow_dispatch:

permissions:
  contents: read

env:
  SEIZUREWAVES_DATA: ${{ github.workspace }}/build/downloads
  SEIZUREWAVES_CACHE: ${{ github.workspace }}/build/computed

jobs:
  full:
    runs-on: ubuntu-latest
    timeout-minutes: 300
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: pip install --constraint constraints.txt nox

      - uses: actions/cache/restore@v4
        with:
          path: build/downloads
          key: downloads-${{ github.run_id }}
          restore-keys: downloads-
      # Each result's name is a digest of its code and inputs, so a stale one is never read.
      - uses: actions/cache@v4
        with:
          path: build/computed/results
          key: computed-${{ hashFiles('seizurewaves/**/*.py', 'constraints.txt') }}-${{ github.run_id }}
          restore-keys: computed-${{ hashFiles('seizurewaves/**/*.py', 'constraints.txt') }}-
      - run: nox -s notebooks -- first_look angles paper wave_patterns your_recording --dataset osf
      - run: nox -s companions -- --dataset osf
        if: ${{ !cancelled() }}
      # Also after a failure, so that an interrupted download resumes next time.
      - uses: actions/cache/save@v4
        if: ${{ !cancelled() }}
        with:
          path: build/downloads
          key: downloads-${{ github.run_id }}

      - run: nox -s book -- --dataset osf
        if: ${{ !cancelled() }}
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: full-run
          path: |
            figures
            build/book
