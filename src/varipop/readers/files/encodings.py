"""Turn a file's bytes into text."""

import re
from dataclasses import dataclass, field

import chardet

from varipop._core.errors import InputError, OptionError
from varipop._core.words import quoted
from varipop.readers.notices import Code, Notice

# A table has too few words to tell code pages apart: each further one spoils some Western files.
_WINDOWS = "cp1252"
DETECTED = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", _WINDOWS)
_NOT_TEXT = "this is neither text nor a workbook"
_CURE = "Save it as CSV UTF-8 or xlsx, or name its encoding with `encoding`"


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    notices: list[Notice] = field(default_factory=list)


def decode(name: str, content: bytes, stated: str | None) -> Decoded:
    """Read `content` in the encoding that is `stated`, or else in the one that is detected."""
    encoding = stated or chardet.detect(
        content, include_encodings=DETECTED, max_bytes=len(content) + 1, compat_names=False
    ).get("encoding")
    try:
        text = content.decode(encoding or "utf-8").removeprefix("\ufeff")
    except LookupError:
        cure = "Give one such as cp1252 or utf-16"
        raise OptionError("encoding", f"{quoted(encoding)} is not known", cure) from None
    except UnicodeError as error:
        if not encoding:
            raise InputError(name, _NOT_TEXT, _CURE) from None
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{name}, row {row}", f"this is not {encoding} text", _CURE) from None
    if "\x00" in text or text.startswith("%PDF"):
        raise InputError(name, _NOT_TEXT, _CURE)
    word = "" if stated or encoding != _WINDOWS else _accented_word(text)
    if word:
        return Decoded(
            text, _WINDOWS, [Notice(Code.CODE_PAGE, {"encoding": _WINDOWS, "word": word})]
        )
    return Decoded(text, encoding if encoding and (stated or encoding != _WINDOWS) else "utf-8")


def _accented_word(text: str) -> str:
    """Return the first word that shows whether a code page is the right one."""
    match = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
    return match[0] if match else ""
