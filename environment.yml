# For conda and Binder. The pins live in requirements.txt alone.
name: stocktake
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
