"""The configuration with which Sphinx builds the manual.

The pages are plain Markdown that also reads well in a clone. The hooks below adapt them to Sphinx:
they copy in the notebooks and the changelog, write a page for each public name from its docstring,
link each mention of a name to that page, and derive the navigation from the index page.
"""

import inspect
import pkgutil
import re
import shutil
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

import symdeblur

DOCS = Path(__file__).parent
PUBLIC_NAMES = {
    *symdeblur.__all__,
    *(f"restoration.{name}" for name in symdeblur.restoration.__all__),
} - {"claims", "restoration"}
CLASS_OPTIONS = """\
   :members:
   :inherited-members: tuple, Sequence
   :special-members: __call__
"""
# These pages get the files that match a pattern as their subpages in the sidebar.
SUBPAGES = {"background/paper-map": "/notebooks/*", "reference/api": "generated/*"}

project = "symdeblur"
release = symdeblur.__version__
extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
]
default_role = "py:obj"

myst_enable_extensions = ["amsmath", "dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # The notebooks are shown with their stored outputs.
nb_merge_streams = True

autodoc_typehints = "none"  # The docstrings give each type in words.
autodoc_class_signature = "mixed"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"symdeblur {release}"
html_show_copyright = False
html_show_sourcelink = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]


def copy_outside_pages(app: Sphinx, config: object) -> None:
    """Copy the notebooks and the changelog into the source folder, which Sphinx cannot leave."""
    shutil.rmtree(DOCS / "notebooks", ignore_errors=True)
    (DOCS / "notebooks").mkdir()
    for path in [DOCS.parent / "CHANGELOG.md", *DOCS.parent.glob("notebooks/*.ipynb")]:
        text = re.sub(r"\]\((\.\./)?docs/", "](/", path.read_text("utf-8"))
        (DOCS / path.relative_to(DOCS.parent)).write_text(text, "utf-8")


def write_api_pages(app: Sphinx, config: object) -> None:
    """Write a page for each public function and class, which autodoc fills from its docstring."""
    folder = DOCS / "reference" / "generated"
    folder.mkdir(exist_ok=True)
    for name in PUBLIC_NAMES:
        directive = f".. autofunction:: symdeblur.{name}\n"
        if inspect.isclass(pkgutil.resolve_name(f"symdeblur:{name}")):
            directive = f".. autoclass:: symdeblur.{name}\n{CLASS_OPTIONS}"
        (folder / f"{name}.rst").write_text(f"{name}\n{'=' * len(name)}\n\n{directive}", "utf-8")


def adapt_page(app: Sphinx, name: str, source: list[str]) -> None:
    """Point links at those copies, and add the tables of contents that the sidebar shows."""
    if name.startswith("notebooks/"):
        return
    source[0] = re.sub(r"\]\((?:\.\./)+(notebooks/|CHANGELOG\.md)", r"](/\1", source[0])
    # Only doctest needs the blank line at the end of an example, and the marks on those within it.
    source[0] = source[0].replace("\n\n```\n", "\n```\n").replace("<BLANKLINE>", "")
    if name in SUBPAGES:
        source[0] += f"\n```{{toctree}}\n:hidden:\n:glob:\n\n{SUBPAGES[name]}\n```\n"
    if name == "index":
        for section in source[0].split("\n## ")[1:]:
            caption = section.partition("\n")[0]
            pages = "\n".join(re.findall(r"^- \[.+?\]\((.+?)\)", section, re.MULTILINE))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def link_public_names(app: Sphinx, document: nodes.document) -> None:
    """Turn code such as `sd.blur` in a page's text into a link to that function."""
    for literal in list(document.findall(nodes.literal)):
        match = re.fullmatch(r"sd\.([\w.]+)", literal.astext())
        if match and match[1] in PUBLIC_NAMES:
            link = addnodes.pending_xref(
                "",
                literal.deepcopy(),
                refdomain="py",
                reftype="obj",
                reftarget=f"symdeblur.{match[1]}",
            )
            literal.replace_self(link)


def setup(app: Sphinx) -> None:
    """Register the hooks."""
    app.connect("config-inited", copy_outside_pages)
    app.connect("config-inited", write_api_pages)
    app.connect("source-read", adapt_page)
    app.connect("doctree-read", link_public_names)
