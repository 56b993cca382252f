# Builds a wheel and a plain binary for each system, tries both, and keeps them as artifacts. It publishes nothing.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: auto
          args: --profile dist --out dist
      - name: Try the wheel
        run: .ci/wheel dist/*.whl
      - name: Take the binary out of the wheel
        run: |
          python -m zipfile --extract dist/*.whl unpacked
          mkdir soundstep
          cp unpacked/*.data/scripts/soundstep* LICENSE-APACHE LICENSE-MIT soundstep
          chmod +x soundstep/soundstep*
          soundstep/soundstep --version
          tar czf "soundstep-${{ matrix.target }}.tar.gz" soundstep
      - uses: actions/upload-artifact@v7
        with:
          name: soundstep-${{ matrix.target }}
          path: |
            dist/*.whl
            soundstep-*.tar.gz
