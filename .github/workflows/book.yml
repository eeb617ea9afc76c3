name: Test and publish the book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # pip cannot install from a shallow clone
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - name: Point the site's buttons at this repository
        run: make set-repo URL="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - name: Get the official Pyodide, for the tests in JupyterLite
        run: >-
          curl --fail --silent --show-error --location --retry 3 --output "$RUNNER_TEMP/pyodide.tar.bz2"
          https://github.com/pyodide/pyodide/releases/download/0.27.7/pyodide-0.27.7.tar.bz2
          && tar -xjf "$RUNNER_TEMP/pyodide.tar.bz2" -C "$RUNNER_TEMP"
      - name: Build the book, try the wheel, and run the tests
        run: bash .ci/run "$RUNNER_TEMP/pyodide"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v4
        with:
          name: copies
          path: _build/html/_sources/notebooks/*.ipynb

  deploy:
    if: github.event_name != 'pull_request' && github.ref == 'refs/heads/main'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5

  colab:
    needs: deploy # the copies install s3mor from the site
    runs-on: ubuntu-latest
    permissions:
      contents: write
    concurrency: colab
    steps:
      - uses: actions/checkout@v5
      - uses: actions/download-artifact@v4
        with:
          name: copies
          path: ${{ runner.temp }}/copies
      - name: Publish the plain copies, for Colab
        run: bash .ci/publish "$RUNNER_TEMP/copies"
