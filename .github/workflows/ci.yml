name: ci
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian 13 has an ngspice that can load the compiled modules.
    container: python:3.11-trixie
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - run: .ci/run
