"""A GPX 1.1 file for each route."""

from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from hazmat_gis._results.exports.instructions import closure_rule, schedule
from hazmat_gis._results.exports.itinerary import DrivenPath, Itinerary
from hazmat_gis._results.exports.wording import printable


def write_gpx(itinerary: Itinerary, cautions: list[str], file: Path) -> None:
    """Tracks, not GPX routes: a device would find its own way between route points, through any ban."""
    root = Element("gpx", version="1.1", creator="hazmat-gis", xmlns="http://www.topografix.com/GPX/1/1")
    title, legs = f"{itinerary.title}: {itinerary.material}", itinerary.legs
    _described(root, "metadata", title, " ".join([f"Leaves {schedule(itinerary)}.", *cautions]))
    for leg, before in zip(legs, [None, *legs], strict=False):
        work = f"Unload {before.unload_t:.2f} t." if before else f"Load {leg.load_t:.2f} t."
        stop = _described(root, "wpt", leg.origin.label, f"{work} {closure_rule(leg)}".strip())
        stop.attrib |= _place(leg.origin.lon, leg.origin.lat)
    rules = " ".join(f"Leg {leg.number}: {closure_rule(leg)}" for leg in legs if closure_rule(leg))
    _track(root, title, rules, [leg.usual for leg in legs])
    for leg in legs:
        if leg.detour and not leg.always_detours:
            _track(root, f"{itinerary.title}, detour for leg {leg.number}", closure_rule(leg), [leg.detour])
    indent(root, space="")
    ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)


def _described(parent: Element, tag: str, name: str, description: str) -> Element:
    element = SubElement(parent, tag)
    SubElement(element, "name").text = printable(name)
    if description:
        SubElement(element, "desc").text = printable(description)
    return element


def _track(root: Element, name: str, description: str, paths: list[DrivenPath]) -> None:
    track = _described(root, "trk", name, description)
    for path in paths:
        segment = SubElement(track, "trkseg")
        for lon, lat in path.lonlat.tolist():
            SubElement(segment, "trkpt", _place(lon, lat))


def _place(lon: float, lat: float) -> dict[str, str]:
    return {"lat": f"{lat:.6f}", "lon": f"{lon:.6f}"}
