"""Compiled loops: integers in, integers out. No labels, messages or files."""
