"""What drivers are told, in the same words on the route sheets and in the GPX files."""

from hazmat_gis._results.exports.itinerary import DrivenPath, Itinerary, Leg
from hazmat_gis._results.exports.wording import moment


def schedule(itinerary: Itinerary) -> str:
    if itinerary.departure_h is None:
        return f"every {itinerary.cycle_h:.1f} h, at no fixed time of day"
    return f"{moment(itinerary.departure_h)}, then every {itinerary.cycle_h:g} h"


def closure_rule(leg: Leg) -> str:
    """What the closed hours ask of a driver who is about to set off on a leg; empty if nothing."""
    if not leg.path.blocked:
        return ""
    when = f"from {leg.origin.label} {leg.path.blocked}"
    if leg.detour is None:
        return f"Do not set off {when}: the road would be closed, and the plan has no detour for it."
    rule = f"Take the detour if you set off {when}."
    if leg.always_detours:
        rule += " Every planned trip does."
    if leg.detour.blocked:
        rule += f" The detour is itself closed if you set off {leg.detour.blocked}."
    return rule


def access_note(path: DrivenPath) -> str:
    if not path.destination_only_km:
        return ""
    return f"{path.destination_only_km:.2f} km of this is on roads that are open only to reach a site."
