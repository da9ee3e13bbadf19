"""Sphinx's settings: `sphinx-build -W docs site`."""

import re
import sys
from pathlib import Path

import equidag

project = "equidag"
release = equidag.__version__
html_title = f"equidag {release}"
html_show_copyright = False

sys.path.append(str(Path(__file__).parent))
extensions = [
    "linking",
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
]
templates_path = ["_templates"]
html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
smartquotes = False  # it would turn the undirected edge a -- b into a dash

myst_heading_anchors = 3
# repair and Repair need different files where file names ignore case.
autosummary_filename_map = {
    f"equidag.{name}": f"equidag.{name}-class" for name in ("Adjustment", "Effects", "Repair")
}
default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False  # types are plain words here, not names to look up
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"


def as_shown_by_python(app, page, source):
    """Examples mark an empty line of output for doctest, and have prompts that `python` lacks."""
    text = source[0].replace("<BLANKLINE>", "").replace("```python\n>>>", "```pycon\n>>>")
    source[0] = re.sub(r"\n\n```\n(?=\n|$)", "\n```\n", text)


def skip_fields(app, what, name, member, skip, options):
    """A named tuple lists its fields under Attributes."""
    return skip or (member.__doc__ or "").startswith("Alias for field number")


def setup(app):
    app.connect("source-read", as_shown_by_python)
    app.connect("autodoc-skip-member", skip_fields)
