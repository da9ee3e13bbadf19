"""What a reader says that it has passed over."""

import warnings
from contextlib import contextmanager

import equidag as ed


@contextmanager
def passing_over(*texts):
    """The block must name these texts as passed over, and warn of nothing else."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ed.EquidagWarning)
        yield
    notes = [str(note.message) for note in caught if note.category is not DeprecationWarning]
    assert len(notes) == bool(texts), notes
    assert all("passed over" in notes[0] and text in notes[0] for text in texts), notes


def among(content, *texts):
    """Those of the texts that a file has."""
    return [text for text in texts if isinstance(content, str) and text in content]
