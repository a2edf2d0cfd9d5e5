name: Tests
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  tests:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: bash .ci/run
  portability:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { part: compilers, packages: clang libomp-dev }
          - { part: aarch64, packages: g++-aarch64-linux-gnu qemu-user }
          - { part: windows, packages: g++-mingw-w64-x86-64-posix wine }
          - { part: oldest, packages: g++ }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y ${{ matrix.packages }}
      - run: bash tests/portability ${{ matrix.part }}
