"""Data tables as people save them: from a file's bytes to its columns of numbers and dates."""
