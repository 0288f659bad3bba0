"""Sphinx settings for the book; book.py gathers its sources."""

project = "seizurewaves"
author = "The seizurewaves contributors"
copyright = author
html_title = "Traveling waves in human seizures"
html_theme = "furo"
html_show_sourcelink = html_copy_source = html_domain_indices = False

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
nb_execution_mode = "off"
nb_merge_streams = True
myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"

html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["book.js"]
