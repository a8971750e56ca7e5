name: Build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Check, build and self-test
        if: runner.os == 'Linux'
        run: bash .ci/run
      - name: Get NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --no-progress -y
      - name: Build
        if: runner.os != 'Linux'
        run: python scripts/build.py
      - name: Install, and self-test both programs
        if: runner.os == 'Windows'
        run: |
          installer=$(echo dist/dispatch-desk-*-setup.exe)
          MSYS_NO_PATHCONV=1 "$installer" /S
          "$LOCALAPPDATA/Programs/Dispatch Desk/dispatch-desk.exe" --self-test
          "$LOCALAPPDATA/Programs/Dispatch Desk/Dispatch Desk.exe" --self-test
      - name: Self-test the application
        if: runner.os == 'macOS'
        run: |
          "dist/Dispatch Desk.app/Contents/MacOS/dispatch-desk" --self-test
      - uses: actions/upload-artifact@v7
        with:
          name: dispatch-desk-${{ runner.os }}
          path: dist/dispatch-desk-*
