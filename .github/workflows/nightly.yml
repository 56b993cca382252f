name: nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
    inputs:
      time:
        description: How long each job searches, up to 5h
        default: 1h

permissions:
  contents: read

env:
  TIME: ${{ inputs.time || '1h' }}

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - run: cargo build --release --locked
      - uses: actions/upload-artifact@v7
        with:
          name: binary
          path: target/release/soundstep
          retention-days: 2

  hunt:
    needs: build
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [0, 1, 2, 3]
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: binary
      - name: Hunt
        env:
          SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
        run: |
          chmod +x soundstep
          ./soundstep hunt all --time "$TIME" --seed "$GITHUB_RUN_ID" --shard "$SHARD" --out results
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: results-shard-${{ matrix.shard }}
          path: results
          overwrite: true

  checks:
    needs: build
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: binary
      - uses: actions/cache/restore@v6
        with:
          path: fuzz/corpus
          key: fuzz-corpus-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: fuzz-corpus-
      - run: cargo install cargo-fuzz --locked
      - name: Replay, mutants and fuzzing
        run: |
          chmod +x soundstep
          ./soundstep nightly --skip hunt --time "$TIME" --out results
      # A night that finds something fails, and its corpus is the one most worth keeping.
      - uses: actions/cache/save@v6
        if: always()
        with:
          path: fuzz/corpus
          key: fuzz-corpus-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: results-checks
          path: results
          overwrite: true

  report:
    needs: [build, hunt, checks]
    if: always() && needs.build.result == 'success'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: binary
      - uses: actions/download-artifact@v8
        with:
          pattern: results-*
          path: parts
      - uses: actions/cache/restore@v6
        with:
          path: last-night
          key: last-night-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: last-night-
      # Each folder is named, so that one that a job never uploaded fails the night.
      - name: Merge
        run: |
          chmod +x soundstep
          ./soundstep merge parts/results-shard-{0,1,2,3} parts/results-checks --out night
      - name: Compare with the last night
        id: compare
        if: always()
        run: |
          if [ -d last-night ]; then ./soundstep report night --baseline last-night --write; fi
          cat night/report.md >>"$GITHUB_STEP_SUMMARY"
          rm -rf last-night
          cp -r night last-night
      - uses: actions/cache/save@v6
        if: always() && steps.compare.outcome == 'success'
        with:
          path: last-night
          key: last-night-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: soundstep-report
          path: night
          overwrite: true
