"""A typed line as the words that a command gets."""

import shlex


def words_of(line):
    """Quoted as in sh, but a backslash is itself, as in the paths of Windows."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    return list(lexer)
