from collections.abc import Callable

def thicken(
    parents: list[int], count: int, choose: Callable[[int], int]
) -> list[tuple[int, int]]: ...
