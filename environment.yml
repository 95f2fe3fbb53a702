# For conda and Binder. A test holds this list to the one in pyproject.toml.
name: survlab
channels:
  - conda-forge
dependencies:
  - python=3.13  # Binder reads no range, and older versions misread a path such as José
  - numpy>=2.0
  - scipy>=1.15
  - pandas>=2.2.2
  - openpyxl>=3.1
  - charset-normalizer>=3.3
  - cloudpickle>=3
  - tqdm>=4.66
  - matplotlib>=3.10.7
  - ipywidgets>=8.1,<9
  - jupyterlab>=4.2,<5
  - nbformat>=5.10
  - nbclient>=0.10
  - pillow>=10.1
  - pyyaml>=6
  - platformdirs>=4
  - autograd>=1.8
  - lifelines>=0.30
  - pip
  - pip:
      - jupyter-book>=1.0.4,<2
      - sphinx-mathjax-offline>=0.0.2
      - sphinx-revealjs>=3.2.1,<4
      - -e .
