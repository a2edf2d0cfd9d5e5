"""The manual: sphinx-build -W docs build/manual. It runs every example again."""

import os
import shutil
import tempfile
from pathlib import Path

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
napoleon_use_ivar = True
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
