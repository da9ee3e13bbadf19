"""`equidag ancestors`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from equidag._cli.relatives import add_relatives, show_relatives
from equidag._io.shared.builder import OUTCOME


def add_options(parser: ArgumentParser) -> None:
    add_relatives(parser, OUTCOME, "what is caused")


def run(arguments: Namespace) -> None:
    show_relatives(arguments, OUTCOME)
