"""What users know or believe about arcs, from files and from other libraries' objects.

`sources.py` tells what a file or an object holds, and `statements.py` gathers it as required and
forbidden arcs and tiers. `tiers.py` and `beliefs.py` are two uses of a table, and `paths.py` reads
what is known of directed paths.
"""
