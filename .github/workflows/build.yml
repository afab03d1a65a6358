# Runs the tests and builds the packages. This workflow is checked with actionlint, and has not been run yet.
name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu gives a program that runs with the most C libraries.
          - { system: linux, runner: ubuntu-22.04, packages: linux site }
          - { system: windows, runner: windows-latest, packages: windows }
          - { system: macos, runner: macos-latest, packages: macos }
    name: ${{ matrix.system }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Rust
        run: |
          rustup toolchain install 1.95 --profile minimal
          rustup default 1.95
      - name: Test
        run: cargo test --locked
      - name: Build the packages
        run: .ci/packages ${{ matrix.packages }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          if-no-files-found: error
          path: |
            target/packages/*.tar.gz
            target/packages/*.deb
            target/packages/*.zip
