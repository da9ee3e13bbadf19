"""Graphs, knowledge and data from files and from other libraries' objects, and back.

Begin with `files/registry.py` for a file, and `objects/dispatch.py` for an object. `tables/` reads
whatever has rows and columns, for both. `knowledge/` and `data.py` read what is no graph.
`shared/` has what all readers need.
"""
