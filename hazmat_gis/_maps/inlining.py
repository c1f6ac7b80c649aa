"""The scripts and styles that pages carry inside them, so that they work offline."""

import re
from base64 import b64encode
from pathlib import Path

import jinja2
from xstatic.pkg import leaflet

from hazmat_gis._maps.linking import linked

FOLDER = Path(__file__).with_name("assets")
_LEAFLET = Path(leaflet.BASE_DIR)
_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(FOLDER), autoescape=True, trim_blocks=True)


def text(*names: str) -> str:
    """Files of the assets folder, end to end."""
    return "\n".join((FOLDER / name).read_text(encoding="utf-8") for name in names)


def template(name: str) -> jinja2.Template:
    """A page of the assets folder, which may import macros from there. Its values are escaped."""
    return _TEMPLATES.get_template(name)


def module(name: str) -> str:
    """A module of the assets folder with all that it imports, as an expression that gives its exports."""
    return linked(FOLDER / name)


def leaflet_head() -> str:
    """Leaflet with its copyright notice, its style and its images."""
    script = (_LEAFLET / "leaflet.js").read_text(encoding="utf-8").partition("//# sourceMappingURL")[0]
    style = re.sub(
        r"url\(images/(.+?)\)",
        lambda match: f"url({_image(match[1])})",
        (_LEAFLET / "leaflet.css").read_text(encoding="utf-8"),
    )
    icon, shadow = _image("marker-icon-2x.png"), _image("marker-shadow.png")
    pins = f'{{imagePath: "", iconUrl: "{icon}", iconRetinaUrl: "{icon}", shadowUrl: "{shadow}"}}'
    return (
        f"<style>{style}</style>\n<script>/*\n{text('LICENSE-Leaflet.txt')}*/\n{script}\n"
        f'L.Icon.Default.mergeOptions({pins});\nL.Icon.Default.imagePath = "";</script>'
    )


def _image(name: str) -> str:
    return "data:image/png;base64," + b64encode((_LEAFLET / "images" / name).read_bytes()).decode()
