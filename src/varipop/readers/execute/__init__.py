"""Carry out a reading, with no guessing. A column or a code that it does not name is not used."""
