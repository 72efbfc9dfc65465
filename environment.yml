# The versions of requirements.lock, for conda. conda's gmsh brings its own system libraries.
name: ghqrm
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - python-gmsh=4.15.2
  - pip
  - pip:
      - cvxopt==1.3.3
      - jinja2==3.1.6
      - matplotlib==3.11.2
      - meshio==5.3.5
      - msgspec==0.23.0
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pint==0.25.3
      - psutil==7.2.2
      - pydantic==2.14.4
      - pyyaml==6.0.5
      - rich==15.0.0
      - scikit-fem==12.0.2
      - scikit-learn==1.9.1
      - scipy==1.17.1
      - snakemake[reports]==9.27.1
      - tabulate==0.10.0
      - pytest==9.2.0
      - pytest-xdist==3.9.0
      - hypothesis==6.177.0
