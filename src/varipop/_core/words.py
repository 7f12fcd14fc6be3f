"""Numbers and lists as they are written in sentences."""

import codecs
import math
import re
from collections.abc import Iterable
from numbers import Real

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_PLAIN = {"α": "alpha", "β": "beta", "λ": "lambda", "σ": "sigma", "±": "+/-", "…": "..."}
_PLAIN |= dict(zip("−–“”’×²", """--""'x2""", strict=True))
SPELL_OUT = "varipop"  # the name of an error handler for `str.encode`


def number(value: float | None, digits: int = 3) -> str:
    """Round to significant digits, but never before the decimal point."""
    if value is None or math.isnan(value):
        return "not estimable"
    if math.isinf(value):
        return "infinite"
    plain = 10 ** (digits - 1) <= abs(value) < 1e12 or (value == int(value) and abs(value) < 1e12)
    text = f"{value + 0.0:,.0f}" if plain else f"{value:#.{digits}g}"
    return text.replace("-", "−")


def percent(share: float) -> str:
    size = abs(100 * share)
    decimals = 1 if 0 < size < 9.95 or 99 < size < 100 else 0
    return f"{100 * share:,.{decimals}f}%".replace("-", "−")


def from_to(ends: Iterable[str]) -> str:
    """Join two ends that are already written. If they read the same, one is enough."""
    return " to ".join(dict.fromkeys(ends))


def span(interval: Iterable[float | None], digits: int = 3) -> str:
    low, high = interval
    return f"{number(low, digits)} to {number(high, digits)}"


def written(value: object, digits: int = 3) -> str:
    """Write a statistic: a number, an interval as a tuple, or a list of labels."""
    if isinstance(value, tuple):
        return span(value, digits)
    if isinstance(value, list):
        return listed(map(quoted, value)) or "none"
    return number(float(value), digits) if isinstance(value, Real) else str(value)


def capitalised(phrase: str) -> str:
    """Raise the first letter. `str.capitalize` would also lower the rest, such as users' names."""
    return phrase[:1].upper() + phrase[1:]


def sentence(reason: object) -> str:
    """Turn the message of an error into a sentence."""
    return capitalised(str(reason)).rstrip(".") + "."


def count(n: int, noun: str, plural: str = "") -> str:
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 8, last: str = "and") -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(label: object) -> str:
    """Quote a user's label, cut short if it is long."""
    text = printable(str(label))
    return f"“{text if len(text) <= 60 else text[:59] + '…'}”"


def printable(text: str) -> str:
    """Blank the characters that would steer a terminal or break an image."""
    return _CONTROL.sub(" ", text)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Stand in for what an output's encoding lacks. Above all, a minus sign must not be lost."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return _PLAIN.get(error.object[error.start], "?"), error.start + 1


codecs.register_error(SPELL_OUT, _spell_out)
