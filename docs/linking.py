"""A Sphinx extension: on the task pages, `adjustment` and its like link to the reference.

The sources stay plain Markdown, which reads well without a build.
"""

import inspect
import re

from docutils import nodes
from sphinx.addnodes import pending_xref

import equidag

#: There, the same words are commands, formats, or functions of other libraries.
UNLINKED_PAGES = {"cli", "cliquepicking", "code", "comparison", "formats", "paper", "reference"}
UNLINKED_COLUMNS = {"Argument", "Attribute", "Command", "Keyword", "Option"}
OWNERS = ["EquivalenceClass", "Graph", "Pool", "Weighted", "Effects", "Adjustment", "AllEffects"]
NAME = re.compile(r"(?:(\w+)\.)?([A-Za-z]\w*)(\(.*\))?")


def target_of(text, heading):
    """Bare properties such as `nodes` are left alone, since arguments have those names too."""
    if not (found := NAME.fullmatch(text)):
        return None
    prefix, name, _ = found.groups()
    is_of_result = inspect.isclass(getattr(equidag, heading, None))
    if prefix in (None, "ed", "equidag") and name in equidag.__all__ and not is_of_result:
        return f"equidag.{name}"
    named = [owner for owner in (prefix, heading) if owner in equidag.__all__]
    if name == "to_pandas" and not named:  # every result has its own
        return None
    for owner in named or OWNERS:
        member = getattr(getattr(equidag, owner), name, None)
        if inspect.isfunction(member) or (isinstance(member, property) and (prefix or named)):
            return f"equidag.{owner}.{name}"
    return None


def ancestors(node):
    while node := node.parent:
        yield node


def heading_of(node):
    """That of the column, if the node is in a table."""
    for cell in ancestors(node):
        if isinstance(cell, nodes.entry):
            header = cell.parent.parent.parent.next_node(nodes.row)
            return header[cell.parent.index(cell)].astext()
    return ""


def is_plain(node):
    """Whether it is in no link, no title, and no section about a command."""
    return not any(
        isinstance(outer, nodes.reference | pending_xref | nodes.title)
        or (isinstance(outer, nodes.section) and "command" in outer[0].astext())
        for outer in ancestors(node)
    )


def link_names(app, page):
    name = app.env.docname
    if name in UNLINKED_PAGES or name.startswith("generated/"):
        return
    for code in list(page.findall(nodes.literal)):
        heading = heading_of(code)
        if heading in UNLINKED_COLUMNS or not is_plain(code):
            continue
        if target := target_of(code.astext(), heading):
            link = pending_xref(refdomain="py", reftype="obj", reftarget=target, refwarn=True)
            code.replace_self(link)
            link.append(code)


def setup(app):
    app.connect("doctree-read", link_names)
    return {"parallel_read_safe": True}
