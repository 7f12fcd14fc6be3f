"""Turn a user's file into records: file → cells → propose → reading → execute → records.

A *reading* is a study's options with everything about the file stated. `propose` works it out, or
asks. `execute` carries it out, and never guesses.
"""
