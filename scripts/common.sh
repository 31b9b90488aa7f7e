# Shared by the scripts in this folder, which source it.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${POSEFIT_BUILD_DIR:-$root/build}
jobs=$(getconf _NPROCESSORS_ONLN)

build_packages=(g++ cmake ninja-build libeigen3-dev libnanoflann-dev libhwy-dev
  libmeshoptimizer-dev nlohmann-json3-dev libyaml-cpp-dev libpng-dev zlib1g-dev liblzf-dev
  libpugixml-dev libcli11-dev)
test_packages=(libgtest-dev libopenigtlink-dev)
python_packages=(python3-dev pybind11-dev python3-numpy python3-pytest mypy)
ignore_system="-DCMAKE_IGNORE_PREFIX_PATH=/;/usr;/usr/local"
sanitizer_flags="-g1 -D_GLIBCXX_ASSERTIONS -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"

# Whether the active conda environment is one of environment.yml, and not just any.
in_conda() { [[ -x ${CONDA_PREFIX:-/none}/bin/cmake && -f $CONDA_PREFIX/include/nanoflann.hpp ]]; }

if in_conda; then
  python=$CONDA_PREFIX/bin/python3
elif [[ -x /usr/bin/python3 ]]; then
  python=/usr/bin/python3 # It sees Debian's modules, as one that comes first on the PATH may not.
else
  python=$(command -v python3 || true)
fi
python=${POSEFIT_PYTHON:-$python}

# Installs those of the given Debian packages that are missing. Elsewhere, CMake fetches what it lacks.
install_packages() {
  ! in_conda || return 0
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    command -v cmake >/dev/null && return
    echo "posefit: cmake is missing. Install what Debian calls: $*" >&2
    exit 2
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "posefit: with no root, it cannot install ${missing[*]}. environment.yml needs none" >&2
    command -v cmake >/dev/null && return
    exit 2
  fi
  ((EUID == 0)) || as_root=(sudo)
  echo "posefit: installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# is_configured FOLDER: whether it is, for the compiler and the libraries that are active now.
is_configured() {
  [[ -f $1/build.ninja || -f $1/Makefile ]] &&
    [[ $(sed -n 's/^POSEFIT_CONDA:INTERNAL=//p' "$1/CMakeCache.txt") == "$(in_conda && echo "$CONDA_PREFIX")" ]]
}

# configure FOLDER [CMAKE_ARGUMENT...]
configure() {
  local folder=$1 settings=(--log-level=NOTICE)
  shift
  if ! is_configured "$folder"; then
    rm -rf "$folder"/{CMakeCache.txt,CMakeFiles,Makefile,build.ninja}
    if command -v ninja >/dev/null; then settings+=(-G Ninja); fi
    if in_conda; then
      settings+=(-D{CMAKE_PREFIX_PATH,POSEFIT_CONDA:INTERNAL}="$CONDA_PREFIX" "$ignore_system"
        --no-warn-unused-cli)
    fi
  fi
  cmake -S "$root" -B "$folder" "${settings[@]}" "$@" >/dev/null
}

# enter_conda FOLDER [PACKAGE...]: makes an environment of these packages, and activates it.
enter_conda() {
  local conda
  conda=${MAMBA_EXE:-${CONDA_EXE:-$(command -v micromamba mamba conda | head -n 1 || true)}}
  [[ $conda ]] || { echo "posefit: this needs micromamba, mamba or conda on the PATH" >&2 && exit 2; }
  rm -rf "$1"
  "$conda" create --yes --quiet --override-channels --channel conda-forge --prefix "$@" >&2
  export CONDA_PREFIX=$1 PATH=$1/bin:$PATH
  python=$1/bin/python3
  unset CC CXX CFLAGS CXXFLAGS CPPFLAGS LDFLAGS CMAKE_ARGS CMAKE_PREFIX_PATH PYTHONPATH
}
conda_packages() { sed -n '/^dependencies:/,$ { s/#.*//; s/ //g; s/^-//p; }' "$root/environment.yml"; }

# debian_sources [CMAKE_PACKAGE...]: downloads Debian's source of these dependencies, or of all, and
# sets `from_sources` to the arguments with which CMake takes them for what it would fetch.
debian_sources() {
  local -A source_of=([Eigen3]=eigen3 [nanoflann]=nanoflann [hwy]=highway
    [meshoptimizer]=meshoptimizer [nlohmann_json]=nlohmann-json3 [yaml-cpp]=yaml-cpp [ZLIB]=zlib
    [PNG]=libpng1.6 [liblzf]=liblzf [pugixml]=pugixml [FastFloat]=fast-float [CLI11]=cli11
    [GTest]=googletest)
  local folder=$build/sources package
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$folder/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$folder/lists" -o "Dir::Cache=$folder" -o "APT::Sandbox::User=$(id -un)")
  (($# > 0)) || set -- "${!source_of[@]}"
  from_sources=(--no-warn-unused-cli)
  for package in "$@"; do
    from_sources+=("-DCMAKE_DISABLE_FIND_PACKAGE_$package=ON"
      "-DFETCHCONTENT_SOURCE_DIR_${package^^}=$folder/$package")
    [[ ! -d $folder/$package ]] || continue
    if ! compgen -G "$folder/lists/*Sources*" >/dev/null; then
      mkdir -p "$folder/lists/partial"
      apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' \
        "Release: $(. /etc/os-release && echo "$VERSION_CODENAME")" | sort -u >"$folder/sources.list"
      "${apt[@]}" update >&2
    fi
    (
      mkdir -p "$folder/download/$package" && cd "$folder/download"
      "${apt[@]}" source --download-only --tar-only "${source_of[$package]}" >&2
      tar -xf "${source_of[$package]}"_*.orig.tar.*[z2] -C "$package" --strip-components 1
      mv "$package" ..
    )
  done
}

# run_downstream FOLDER [CMAKE_ARGUMENT...]: builds a user's project there, and runs the main job.
run_downstream() {
  cmake -S "$root/tests/downstream" -B "$@" -G Ninja --log-level=WARNING >/dev/null
  cmake --build "$1" --parallel "$jobs"
  (cd "$root" && "$1/downstream")
}

# run_installed PREFIX: runs the program and a user's project, with other -march flags than it has.
run_installed() {
  "$1/bin/posefit" locate "$root/data/bunny.ply" "$root/data/bunny_probes.csv"
  run_downstream "$1.user" -DCMAKE_PREFIX_PATH="$1" -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_CXX_FLAGS=-march=native "${@:2}"
}
