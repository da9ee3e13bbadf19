"""Graphs as users hold them. `files` has the table of formats, `objects` the adapters."""
