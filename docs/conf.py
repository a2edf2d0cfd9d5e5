"""The manual: sphinx-build -W docs build/manual. It runs every example again."""

import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import germgrain

project = "germgrain"
author = "the germgrain developers"
copyright = author
release = germgrain.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
html_theme = "furo"
html_show_sourcelink = False
default_role = "py:obj"
myst_heading_anchors = 3

templates_path = ["_templates"]
exclude_patterns = ["_templates"]
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
autosummary_ignore_module_all = False
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False

# An example runs in its own folder, and some write files. So they run in a copy.
_HERE, _copy = Path(__file__).parent, tempfile.TemporaryDirectory()
_examples = shutil.copytree(_HERE.parent / "examples", Path(_copy.name, "examples"))
_TASKS = "porous", "surfaces", "series", "globe", "hyperbolic", "limits"
sphinx_gallery_conf = {
    "examples_dirs": [str(_examples / "tutorials"), str(_examples / "gallery")],
    "gallery_dirs": ["tutorials", "gallery"],
    "subsection_order": [os.path.relpath(_examples / "gallery" / x, _HERE) for x in _TASKS],
    "within_subsection_order": "FileNameSortKey",
    "filename_pattern": ".",
    "run_stale_examples": True,
    "abort_on_example_error": True,
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
}


def _keep_bars(app: Any, what: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    """Docstrings write |x| for a size, which reStructuredText would take for a substitution."""
    for index, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[index] = re.sub(r"(`+[^`]*`+)|\|", lambda found: found[1] or r"\|", line)


def setup(app: Any) -> None:
    """Sphinx calls this."""
    app.connect("autodoc-process-docstring", _keep_bars)
