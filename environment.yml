# conda env create -f environment.yml, from the root of a clone. The bounds are those of pyproject.toml.
name: nlip
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - jupyterlab>=4.2
  - numpy>=2.0
  - scipy>=1.14
  - matplotlib>=3.9
  - sympy>=1.13
  - mpmath>=1.3
  - python-flint>=0.8
  - papermill>=2.6
  - ipykernel>=6.29
  - jupyter_client>=8.6
  - jupyter_core>=5.7
  - nbclient>=0.10
  - nbformat>=5.10
  - nbconvert>=7.16.6
  - mistune>=3.3
  - beautifulsoup4>=4.12
  - nh3>=0.3
  - latex2mathml>=3.77
  - openpyxl>=3.1
  - tqdm>=4.66
  - platformdirs>=4.2
  - scikit-learn>=1.7
  - distributed>=2025.1
  - pandas>=2.2.2
  - pytest>=8.1.1
  - pytest-xdist>=3.6.1
  - nbval>=0.11
  - ruff>=0.12
  - mypy>=2.4
  - pyyaml>=6.0
  - pip
  - pip:
      - --editable .
