from equidag._structure.adjacency import Adjacency

SPELLINGS: tuple[str, ...]

def mark_counts(
    one: Adjacency, other: Adjacency, differing: list[tuple[int, int, int, int]] | None = None
) -> tuple[int, tuple[int, int, int], tuple[int, int, int]]: ...
