"""The fonts of the PNG map, and what becomes of letters that none of them has."""

import re
import warnings

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from hazmat_gis._scenario.problems import listed

# DejaVu comes with matplotlib. The others, where installed, add East Asian scripts that it lacks.
FONTS = (
    "DejaVu Sans",
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Malgun Gothic",
)


def installed_fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return [name for name in FONTS if name in installed]


def replace_missing_letters(picture: Figure) -> None:
    """Matplotlib would draw a box and warn for each letter. A text whose `gid` is set falls back on that."""
    known = {"\n"}
    for name in installed_fonts():
        font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[name])))
        known.update(map(chr, font.get_charmap()))
    lost = []
    for text in picture.findobj(Text):
        words = re.sub(r"[^\S\n]", " ", text.get_text())
        if not known.issuperset(words):
            lost.append(f"“{' '.join(words.split())}”")
            words = "".join(letter if letter in known else "?" for letter in text.get_gid() or words)
        text.set_text(words)
    if lost:
        warnings.warn(
            f"map.png has no font for some letters of {listed(dict.fromkeys(lost))}. It shows a site's id in "
            "place of such a name, and “?” for other such letters. map.html shows all names in full.",
            RuntimeWarning,
            stacklevel=2,
        )
