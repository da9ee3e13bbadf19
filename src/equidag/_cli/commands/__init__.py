"""The commands, by subject. Each has `NAME_options(parser)` and `run_NAME(arguments)`."""
