"""The manual builds, and its code and the examples run."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from PIL import Image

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


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md"])
def test_the_links_outside_the_manual_lead_somewhere(name):
    targets = re.findall(r"\]\(([^)#:]+)[#)]", (ROOT / name).read_text("utf-8"))
    assert targets
    assert [x for x in targets if not (ROOT / x).exists()] == []


def test_the_cover_can_be_drawn_again():
    runpy.run_path(str(ROOT / "examples" / "cover.py"))
    with Image.open("cover.jpg") as drawn, Image.open(ROOT / "docs" / "cover.jpg") as kept:
        assert drawn.size == kept.size


@pytest.mark.manual
def test_the_manual_has_a_figure_for_each_example_and_every_public_name():
    made = shutil.ignore_patterns("api", "gallery", "tutorials")
    shutil.copytree(ROOT / "docs", "docs", ignore=made)
    shutil.copytree(ROOT / "examples", "examples")
    shutil.copy(ROOT / "CHANGELOG.md", ".")
    # A warning in an example would be printed on its page, unless it is also a deprecation.
    filters = "error::UserWarning,error::RuntimeWarning,ignore::DeprecationWarning"
    strict = os.environ | {"PYTHONWARNINGS": filters}
    build = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "docs", "manual"]
    subprocess.run(build, check=True, env=strict)

    scripts = [x.relative_to("examples") for x in Path("examples").glob("*/**/*.py")]
    assert len(scripts) >= 24 + 3
    for script in scripts:
        assert "_images/sphx_glr_" in ("manual" / script).with_suffix(".html").read_text("utf-8")

    pages = "".join(x.read_text("utf-8") for x in Path("manual").glob("**/*.html"))
    ids = set(re.findall(r'id="(?:module-)?(germgrain[\w.]*)"', pages))
    parts = "grains", "morphology", "fit", "hurst", "plot", "measures", "limits", "kernels"
    packages = gg, *(getattr(gg, part) for part in parts)
    names = {f"{x.__name__}.{name}" for x in packages for name in x.__all__}
    assert names - ids <= {"germgrain.__version__"}


@pytest.mark.cpp
@pytest.mark.parametrize("index", range(len(blocks(ROOT / "docs" / "cpp.md", "cpp"))))
def test_the_cpp_page_compiles(index):
    Path("page.cpp").write_text(blocks(ROOT / "docs" / "cpp.md", "cpp")[index])
    subprocess.run(
        ["c++", "-std=c++17", "-fsyntax-only", f"-I{ROOT}/cpp/include", "page.cpp"], check=True
    )
