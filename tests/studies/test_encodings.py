"""Text reads alike in the encodings that are detected, and in any other that is named."""

import pytest

from varipop import InputError
from varipop.readers.files.encodings import decode
from varipop.readers.notices import Code

DETECTED = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
WORDS = ["adult", "små", "Größe", "élevé", "Muñoz", "Ærø", "°C", "€", "“a”", "Höhe (m²)"]


@pytest.mark.parametrize("encoding", DETECTED)
@pytest.mark.parametrize("rows", [1, 15_000])
def test_one_word_at_the_very_end_is_read_rightly(encoding, rows):
    for word in WORDS:
        text = "id,year,stage\r\n" + "17,2001,adult\r\n" * rows + f"18,2001,{word}\r\n"
        assert decode("a.csv", text.encode(encoding), None).text == text


def test_a_code_page_is_a_guess_that_shows_a_word_and_can_be_overruled():
    content = "id,stage\n1,взрослый\n".encode("cp1251")
    (notice,) = decode("a.csv", content, None).notices
    assert (notice.code, notice.facts["word"]) == (Code.CODE_PAGE, "âçðîñëûé")
    stated = decode("a.csv", content, "cp1251")
    assert (stated.text, stated.notices) == ("id,stage\n1,взрослый\n", [])


@pytest.mark.parametrize(
    ("content", "stated", "words"),
    [
        (bytes(range(256)), None, "neither text nor a workbook"),
        (b"%PDF-1.4\n", None, "neither text nor a workbook"),
        (b"a,b\n1,\xe5\n", "utf-8", "row 2: this is not utf-8"),
        (b"a,b\n", "klingon", "“klingon” is not known"),
    ],
)
def test_what_cannot_be_decoded_is_refused(content, stated, words):
    with pytest.raises(InputError, match=words):
        decode("a.csv", content, stated)
