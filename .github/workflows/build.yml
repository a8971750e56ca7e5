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
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Check, build and self-test
        if: runner.os == 'Linux'
        run: bash .ci/run
      - name: Build
        if: runner.os != 'Linux'
        run: python scripts/build.py
      - name: Self-test both programs
        if: runner.os == 'Windows'
        run: |
          dist/dispatch-desk/dispatch-desk.exe --self-test
          "dist/dispatch-desk/Dispatch Desk.exe" --self-test
      - name: Self-test the application
        if: runner.os == 'macOS'
        run: |
          "dist/Dispatch Desk.app/Contents/MacOS/dispatch-desk" --self-test
      - uses: actions/upload-artifact@v4
        with:
          name: dispatch-desk-${{ runner.os }}
          path: dist/dispatch-desk-*
