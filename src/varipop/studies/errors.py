"""What a study raises for input that it cannot use, and warns of where it has doubts."""

from varipop._core.errors import AmbiguousError, DataWarning, InputError

__all__ = ["AmbiguousError", "DataWarning", "InputError"]
