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
    # A job that runs out of time cannot be relied on to save. So each step has a limit of its own,
    # and together they stay under this one, which is the most that GitHub allows.
    timeout-minutes: 360
    steps:
      - uses: actions/checkout@v7
        timeout-minutes: 5
      - uses: actions/setup-python@v7
        timeout-minutes: 5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: pip install --constraint constraints.txt nox
        timeout-minutes: 5

      # A cache cannot be overwritten, so each attempt saves under a key of its own.
      - uses: actions/cache/restore@v6
        timeout-minutes: 15
        with:
          path: build/downloads
          key: downloads-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: downloads-
      # Each result's name is a digest of its code and inputs, so a stale one is never read.
      - uses: actions/cache/restore@v6
        timeout-minutes: 5
        with:
          path: build/computed/results
          key: computed-${{ hashFiles('seizurewaves/**/*.py', 'constraints.txt') }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: computed-${{ hashFiles('seizurewaves/**/*.py', 'constraints.txt') }}-

      - run: nox -s notebooks -- first_look angles paper wave_patterns your_recording --dataset osf
        timeout-minutes: 160
      - run: nox -s checks -- --dataset osf
        if: ${{ !cancelled() }}
        timeout-minutes: 50
      - run: nox -s companions -- --dataset osf
        if: ${{ !cancelled() }}
        timeout-minutes: 50

      - uses: actions/cache/save@v6
        if: always()
        timeout-minutes: 10
        with:
          path: build/computed/results
          key: computed-${{ hashFiles('seizurewaves/**/*.py', 'constraints.txt') }}-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/cache/save@v6
        if: always()
        timeout-minutes: 20
        with:
          path: build/downloads
          key: downloads-${{ github.run_id }}-${{ github.run_attempt }}

      - run: nox -s book -- --dataset osf
        if: ${{ !cancelled() }}
        timeout-minutes: 15
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        timeout-minutes: 10
        with:
          name: full-run
          path: |
            figures
            build/book
