# In the repository's settings, under Pages, choose GitHub Actions as the source.
name: Publish the results

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  reproduce:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Reproduce everything at full scale
        run: python run.py
      - name: Compare with the committed ledger
        run: python run.py verify
      - uses: actions/upload-pages-artifact@v4
        with:
          path: results/full/site

  publish:
    needs: reproduce
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
