"""Bring text in any of the encodings that people save to UTF-8."""

import codecs
import re

from varipop._core.errors import InputError, OptionError
from varipop._core.words import quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PAGES = [f"cp{n}" for n in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_CURE = "Save it as CSV UTF-8 or xlsx, or name its encoding with `encoding`"


def to_utf8(name: str, content: bytes, encoding: str | None) -> tuple[bytes, list[str], str]:
    """Return the content as UTF-8 with no mark, any warnings, and a code page if guessed."""
    marked = next((page for mark, page in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content[:2000])
    warnings, guessed = [], ""
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise OptionError(
            "encoding", f"{quoted(encoding)} is not known", "Give one such as cp1252 or utf-16"
        ) from None
    except UnicodeError as error:
        if encoding:
            row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{name}, row {row}", f"this is not {encoding} text", _CURE) from None
        if mixed := _mostly_utf8(content):
            row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            warning = f"The file is UTF-8 but for stray bytes, first in row {row}, read as cp1252."
            return mixed.encode(), [warning], ""
        encoding = guessed = _code_page(content)
        text = content.decode(encoding, errors="replace")
        word = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
        warnings.append(
            f"The file does not state its encoding, and was read as {encoding}, which gives "
            f"{quoted(word[0] if word else '')}. If that is misspelt, give `encoding`."
        )
    if "\x00" in text or text.startswith("%PDF"):
        raise InputError(name, "this is neither text nor a workbook", _CURE)
    return text.encode(errors="replace"), warnings, guessed


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(content: bytes) -> str | None:
    """Decode UTF-8 into which a few characters of a code page were pasted."""
    text = content.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if "\x00" in text or len(re.findall(r"[^\x00-\x7f]", text)) < 3 * len(stray.findall(text)):
        return None
    return stray.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _code_page(content: bytes) -> str:
    words = re.findall(rb"[^\n,;\t]{0,40}[\x80-\xff][^\n,;\t]{0,80}", content[:5_000_000])
    sample = b" ".join(list(dict.fromkeys(words))[:500])
    # Accents that stand alone among plain letters are too little to tell Latin pages apart.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=_PAGES).best()
    return best.encoding if best else "cp1252"
