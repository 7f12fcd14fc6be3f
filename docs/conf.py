"""Sphinx's settings for the manual. build.py gathers the pages."""

from varipop import __version__

project, release, html_title = "varipop", __version__, "varipop"
extensions = ["myst_nb", "numpydoc", "sphinx.ext.autosummary", "sphinx.ext.viewcode"]
include_patterns = [
    "index.md",
    "CHANGELOG.md",
    "docs/**.md",
    "docs/**.rst",
    "notebooks/tutorial.ipynb",
]

myst_enable_extensions, myst_heading_anchors = ["html_image"], 3
nb_execution_mode = "off"  # build.py has run the tutorial
nb_merge_streams = True

default_role = "code"
autodoc_typehints, autodoc_member_order, add_module_names = "none", "bysource", False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme, html_show_copyright, html_copy_source = "furo", False, False
html_static_path = html_css_files = ["manual.css"]
