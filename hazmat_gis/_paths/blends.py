"""Arc weights that lead from the cheapest path to the least exposed."""

import numpy as np

from hazmat_gis._network.network import Network
from hazmat_gis._paths.fuel import empty_litres
from hazmat_gis._scenario.settings import Settings

EXPOSURE_SHARES = (0.0, 0.25, 0.55, 0.8, 0.93, 0.999)
"""The part of an average kilometre's weight that is exposure, the rest being cost."""
AVOIDING_SHARES = (0.55, 0.95)


def blends(
    network: Network, settings: Settings, exposure: np.ndarray, burden: np.ndarray | None = None
) -> list[np.ndarray]:
    """Weights of about 1 for each kilometre. `burden` is further exposure to keep away from."""
    fleet, policy, km = settings.fleet, settings.policy, network.km.repeat(2)
    hours = km / network.speed_kmh
    minor = np.where(network.minor, fleet.minor_road_penalty, 1).repeat(2)
    if policy.conventions == "published":
        return [km * minor] if burden is None else []
    money = fleet.fuel_price * empty_litres(km, network.speed_kmh, "standard") + fleet.hourly_cost * hours
    cost = money * km.sum() / money.sum() if money.any() and not fleet.speed_kmh else km
    people = exposure if burden is None else np.maximum(exposure + burden, 0.05 * exposure)
    people = (people * network.km.sum() / exposure.sum()).repeat(2)
    shares = EXPOSURE_SHARES if burden is None else AVOIDING_SHARES
    weights = [minor * ((1 - share) * cost + share * people) for share in shares]
    if policy.max_route_h and burden is None and not fleet.speed_kmh:
        weights.append(minor * hours * km.sum() / hours.sum())
    return weights
