"""Builds the compiled module and the program through CMake. The rest is in pyproject.toml."""
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.install_scripts import install_scripts

ROOT = Path(__file__).resolve().parent
MOST_JOBS = 4  # A compiler takes up to 2 GB.


def pybind11_hint() -> list[str]:
    """With none, CMake looks for the system's."""
    try:
        import pybind11

        return [f"-Dpybind11_DIR={pybind11.get_cmake_dir()}"]
    except ImportError:
        return []


def cmake(*arguments: str) -> None:
    if shutil.which("cmake") is None:
        sys.exit("posefit needs CMake. On Debian or Ubuntu: apt install cmake g++")
    if subprocess.run(["cmake", *arguments]).returncode != 0:
        sys.exit("CMake failed; its message is above")


def install(build_folder: str, component: str, destination: str) -> None:
    cmake("--install", build_folder, "--config", "Release", "--component", component, "--strip",
          "--prefix", destination)


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Any) -> None:
        folder = str(Path(self.build_temp).resolve())
        package = Path(self.get_ext_fullpath(extension.name)).resolve().parent
        off = ["BUILD_TESTING", "BUILD_SHARED_LIBS", "POSEFIT_INSTALL"]
        cmake("-S", str(ROOT), "-B", folder, "-DCMAKE_BUILD_TYPE=Release",
              "-DPOSEFIT_BUILD_PYTHON=ON", f"-DPython3_EXECUTABLE={sys.executable}",
              *(f"-D{option}=OFF" for option in off), *pybind11_hint(),
              *shlex.split(os.environ.get("CMAKE_ARGS", "")))
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or min(os.cpu_count() or 1, MOST_JOBS)
        cmake("--build", folder, "--config", "Release", "--parallel", str(jobs))
        install(folder, "python", str(package))


class InstallProgram(install_scripts):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        install(self.get_finalized_command("build_ext").build_temp, "command", self.install_dir)


setup(
    version=re.findall(r"project\(posefit VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("posefit._core", [])],
    cmdclass={"build_ext": BuildWithCMake, "install_scripts": InstallProgram},
)
