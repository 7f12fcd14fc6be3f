"""Work out how a file is to be read, or ask.

Each study has rules that fill in a `Draft`. A rule takes a column's values as evidence and its name
as a hint. Where several answers are plausible, it lists them. `search` then carries out each, and
asks only if their results differ.
"""
