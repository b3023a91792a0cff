# Copy this to .github/workflows/models.yml, and fill in the two values under env.
name: models
on: [push, pull_request]
permissions:
  contents: read
env:
  MOSFORGE_URL: THE-GIT-URL-OF-MOSFORGE
  MOSFORGE_REF: THE-TAG-OR-COMMIT-THAT-GENERATED-YOUR-NETLISTS
jobs:
  equivalence:
    runs-on: ubuntu-latest
    container: python:3.11-trixie
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - name: Install mosforge and ngspice
        run: |
          git clone --quiet "$MOSFORGE_URL" "$RUNNER_TEMP/mosforge"
          git -C "$RUNNER_TEMP/mosforge" checkout --quiet "$MOSFORGE_REF"
          python -m pip install --quiet "$RUNNER_TEMP/mosforge[verilog-a]"
          "$RUNNER_TEMP/mosforge/scripts/install-ngspice.sh" python
          mosforge doctor
      - name: The netlists are current
        run: mosforge generate cards/* -o netlists --check --leftovers
      - name: The netlists match the reference
        if: ${{ !cancelled() }}
        run: >-
          mosforge validate cards/* --netlists netlists --rebuild --simulator ngspice
          --junit reports/junit.xml --html reports/report.html --failures reports/failures
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: equivalence
          path: reports
