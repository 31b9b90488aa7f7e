import inspect
import re
import subprocess
import sys

import pytest
from conftest import ROOT

import posefit


def python(*arguments, folder=ROOT):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("name", ["locate", "align", "camera_pose"])
def test_an_example_runs(name):
    done = python(f"python/examples/{name}.py")
    assert done.returncode == 0 and ", ok: " in done.stdout, done.stderr


def snippets():
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        blocks = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        if blocks:
            yield pytest.param("".join(blocks), id=str(page.relative_to(ROOT)))


@pytest.mark.parametrize("code", list(snippets()))
def test_the_docs_code_runs(code, tmp_path):
    if "matplotlib" in code:
        pytest.importorskip("matplotlib")
    (tmp_path / "data").symlink_to(ROOT / "data")
    done = python("-c", code, folder=tmp_path)
    assert done.returncode == 0 and done.stdout, done.stderr


def test_the_stubs_match_the_module(tmp_path):
    # pybind11 gives its classes a metaclass, which no stub can name.
    done = python("-m", "mypy.stubtest", "--concise", "posefit", folder=tmp_path)
    problems = [line for line in done.stdout.splitlines() if "metaclass differs" not in line]
    assert not done.stderr and not [line for line in problems if not line.startswith("Success")]


def test_everything_public_has_a_docstring():
    owners = [posefit, *filter(inspect.isclass, vars(posefit._core).values())]
    members = [getattr(owner, name) for owner in owners for name in dir(owner) if name[0] != "_"]
    assert len(members) > 300
    assert [member for member in filter(callable, members) if not member.__doc__] == []


def test_numpy_2_is_refused_by_a_module_that_it_would_crash():
    done = python("-c", "import numpy; numpy.__version__ = '2.1.0'; import posefit")
    is_old = posefit._core._pybind11_version < (2, 12)
    assert ("pybind11 2.12 or later" in done.stderr, done.returncode) == (is_old, int(is_old))
