import numpy as np
from numpy.typing import NDArray

from equidag._structure.rows import Rows

from .tree import CliqueTree

class TooManyEntries(Exception): ...

class Flowers:
    tree: CliqueTree
    nodes: Rows
    entry_count: int
    def __init__(self, tree: CliqueTree, most_entries: int) -> None: ...
    def entry_starts(self) -> NDArray[np.int32]: ...
    def entry_nodes(self) -> NDArray[np.int32]: ...
