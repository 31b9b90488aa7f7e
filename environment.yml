# All that scripts/run and scripts/test need, with no root:
#   conda env create -f environment.yml && conda activate posefit
name: posefit
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gxx  # For Linux. Elsewhere, try cxx-compiler.
  - cmake >=3.21
  - ninja
  # The libraries and the program.
  - eigen >=3.4
  - nanoflann >=1.4
  - libhwy >=1.0
  - meshoptimizer >=0.18
  - nlohmann_json
  - yaml-cpp
  - libpng
  - zlib
  - liblzf
  - pugixml
  - cli11
  # The Python package and the tests.
  - python
  - numpy
  - pybind11 >=2.12
  - gtest
  - pytest
  - mypy
