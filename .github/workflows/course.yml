name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.11" }
          - { os: macos-latest, python: "3.13" }
          - { os: windows-latest, python: "3.12" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - name: Every test and the linters
        if: runner.os == 'Linux'
        run: .ci/run
      - name: Every test but the whole book
        if: runner.os != 'Linux'
        run: python run.py test --full -m "not book"

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 45
    concurrency: pages
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      # Set the repository variable WITHHOLD_SOLUTIONS to true to publish without them.
      - run: >
          python run.py book --pdf --output _build/pages
          ${{ vars.WITHHOLD_SOLUTIONS == 'true' && '--no-solutions' || '' }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/pages
      - id: deploy
        uses: actions/deploy-pages@v5
