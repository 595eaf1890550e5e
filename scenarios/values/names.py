"""Names as they are compared: what looks the same is the same."""

import re
import string
import unicodedata
from functools import lru_cache

# Pasting from a page or a PDF brings these along, and nobody can see them.
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_PLAIN_FORMS = {
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), ord(" ")),
    **dict.fromkeys(map(ord, "\u2010\u2011"), ord("-")),
    # Full-width letters and digits; a full-width comma or quote must not become a delimiter.
    **{ord(sign) + 0xFEE0: ord(sign) for sign in string.ascii_letters + string.digits + ".%"},
}


def tidy(text: str) -> str:
    """Text that looks the same, spelled the same."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).translate(_PLAIN_FORMS))


@lru_cache(maxsize=1 << 16)
def label(name: str) -> str:
    """A site, echelon or column name as it is matched: letter case and spacing do not count."""
    return "_".join(name.lower().replace("_", " ").split())
