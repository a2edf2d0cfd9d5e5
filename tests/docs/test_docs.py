"""The manual builds, and its code and the examples run."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import germgrain as gg
from germgrain.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("page", [x for x in PAGES if blocks(x, "python")], ids=lambda x: x.name)
def test_the_code_of_a_page_runs(page):
    exec("\n".join(blocks(page, "python")), {})
    for command in re.findall(r"\bgermgrain (.*)", "".join(blocks(page, "sh"))):
        assert main(shlex.split(command)) == 0


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda x: x.name)
def test_an_example_runs(script, capsys):
    runpy.run_path(str(script))
    assert capsys.readouterr().out or Path(f"{script.stem}.png").stat().st_size > 10_000


def test_the_manual_builds_with_every_public_name(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "-f", ROOT / "mkdocs.yml", "-d", tmp_path]
    subprocess.run(build, check=True)
    page = (tmp_path / "reference" / "index.html").read_text("utf-8")
    packages = gg, gg.measures, gg.hurst, gg.limits, gg.kernels, gg.plot
    names = {f"{x.__name__}.{name}" for x in packages for name in x.__all__}
    assert {name for name in names if f'id="{name}"' not in page} <= {"germgrain.__version__"}


@pytest.mark.cpp
def test_the_cpp_page_compiles():
    Path("page.cpp").write_text(blocks(ROOT / "docs" / "cpp.md", "cpp")[0])
    subprocess.run(
        ["c++", "-std=c++17", "-fsyntax-only", f"-I{ROOT}/cpp/include", "page.cpp"], check=True
    )
