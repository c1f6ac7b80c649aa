"""Which code page a text is in. Detectors misjudge a few names among many digits, so most go by shape."""

import re
import unicodedata
from statistics import fmean

_CODE_PAGES = ["gb18030", "big5", "cp932", "cp949", "cp1250", "cp1251", "cp1252", "cp1253", "cp1256"]
_ALPHABETS = {"cp1251": "аоеинрстквлміпдуязбгйыьчжхцшюфэщїёєъ", "cp1253": "αοιετρνκςλσημπάίυόέήδγωύθβχφώξζψϊ"}
"""The letters of each, roughly from the commonest to the rarest."""
_RANDOM_RANK = 16
"""The mean place in that order of letters that come from another code page."""
_PLAIN_SYLLABLE = re.compile("[ᄀᄂᄃᄅᄆᄇᄉᄋᄌᄎᄏᄐᄑᄒ][ᅡᅢᅣᅥᅦᅧᅨᅩᅪᅬᅭᅮᅯᅱᅲᅳᅴᅵ][ᆨᆫᆯᆷᆸᆼ]?")
"""Nearly all of Korean names, but only a quarter of what Chinese bytes turn into."""
_FEWEST_SYLLABLES = 5
"""Fewer Chinese characters often pass for Korean. A space between words, rare in Chinese, counts as one."""
_POLISH = rb"[a-z][\xb3\xb9\xbf][a-z\xea\xf3]"
"""ł, ą or ż inside a word, where Western code pages have ³, ¹ and ¿."""
_MOST = 0.8
_SAMPLE_BYTES = 1_000_000


def code_page(data: bytes) -> str:
    """The likeliest encoding of a text that is not Unicode."""
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    end = data.find(b"\n", start + _SAMPLE_BYTES)
    data = data[start : end if end > 0 else None]
    runs = re.findall(rb"[\x80-\xff]+", data)
    if _is_korean(data):
        return "cp949"
    if alphabet := _alphabet(data):
        return alphabet
    if _is_chinese(data):
        return "gb18030"
    if sum(map(len, runs)) <= 2 * len(runs) and not re.search(rb"[\x81-\x83\x8d\x8f\x90\x9d]", data):
        return "cp1250" if re.search(_POLISH, data) else "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.findall(rb"[\x40-\xff]+", data) if not word.isascii())
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "utf-8"


def _foreign(data: bytes, encoding: str) -> list[str]:
    """The letters beyond ASCII; none if the data are not in this encoding."""
    try:
        return re.findall(r"[^\x00-\x7f]", data.decode(encoding))
    except UnicodeError:
        return []


def _is_chinese(data: bytes) -> bool:
    letters = _foreign(data, "gb18030")
    everyday = sum(bool(letter.encode("gb2312", "ignore")) for letter in letters)
    return (
        bool(letters)
        and everyday >= _MOST * len(letters)
        and not re.search(rb"[a-z][\x80-\xff]{2}[a-z]", data)
    )


def _is_korean(data: bytes) -> bool:
    letters = {letter for letter in _foreign(data, "cp949") if letter.isalpha()}
    plain = sum(
        bool(_PLAIN_SYLLABLE.fullmatch(unicodedata.normalize("NFD", letter)))
        and len(letter.encode("euc_kr")) == 2
        for letter in letters
    )
    if min(letters, default="") < "\u3131":  # Latin or Greek letters, which come before all Korean ones.
        return False
    spaced = bool(re.search(rb"[\x80-\xff] [\x80-\xff]", data))
    return len(letters) >= _FEWEST_SYLLABLES - spaced and plain >= _MOST * len(letters)


def _alphabet(data: bytes) -> str | None:
    """Cyrillic or Greek: whole words of their own letters, with capitals only where capitals belong."""
    ranks = {}
    for encoding, order in _ALPHABETS.items():
        if not _foreign(data, encoding):
            continue
        words = re.findall(r"[^\W\d_\x00-\x7f]+", data.decode(encoding))
        letters = "".join(words)
        cased = sum(len(word) for word in words if word.istitle() or word.islower() or word.isupper())
        # Two or three Chinese characters can pass for capitals.
        if max(map(len, words), default=0) < 3 or (
            len(letters) < 8 and letters.isupper() and _is_chinese(data)
        ):
            continue
        if cased >= _MOST * len(re.findall(rb"[\xa1-\xff]", data)):
            ranks[encoding] = fmean(
                order.index(each) if each in order else 2 * len(order) for each in letters.lower()
            )
    best = min(ranks, key=ranks.__getitem__, default=None)
    return best if best and ranks[best] < _RANDOM_RANK else None
