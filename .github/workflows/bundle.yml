# Builds the self-contained program for each platform, on a version tag or on request.
name: bundle

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        # A Linux build runs on systems as new as its own, so it is built on an old one.
        os: [windows-latest, macos-latest, ubuntu-22.04]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - if: runner.os == 'Windows'
        run: choco install nsis --yes
      - run: python start.py bundle
      - uses: actions/upload-artifact@v4
        with:
          name: SIMAT-GUI-${{ runner.os }}
          path: dist/SIMAT-GUI-*
          if-no-files-found: error
      - run: python start.py test
