# conda env create -f environment.yml && conda activate varipop
# requirements.lock has the exact versions; a test keeps the two in step with pyproject.toml.
name: varipop
channels:
  - conda-forge # no `nodefaults`: conda 26 would look for a channel of that name
dependencies:
  - python>=3.11,<3.15
  - filelock>=3.20.3
  - formulaic>=1.1
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - immutables # for Snakemake: pip would need a compiler on Python 3.14
  - jinja2>=3.1.6
  - jsonschema>=4.23
  - jupyterlab>=4.6.2
  - markupsafe>=2.1.2
  - matplotlib>=3.10
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.1
  - packaging>=24
  - pandas>=2.2.2
  - pandoc>=3.6 # for Apple silicon, where the one from pip needs Rosetta
  - papermill>=2.6
  - platformdirs>=4.3
  - pyarrow>=23.0.1
  - pygments>=2.18
  - pyyaml>=6
  - rich>=13.9
  - scipy>=1.15
  - statsmodels>=0.14.5
  - typer>=0.16
  - pip
  - pip:
      - chardet>=7.8
      - pypandoc-binary>=1.15
      - python-calamine>=0.11
      - rdata>=1.0
      - snakemake>=9.17,<10
      - typst>=0.15
      - -e .
