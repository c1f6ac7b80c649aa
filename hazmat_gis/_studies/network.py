"""The random supply network of section 4.5.1 of Wu et al. (2022), in plane kilometres."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from hazmat_gis._errors import InputError

ATTEMPTS = 60
DRAWS_PER_NODE = 30
"""How often a round draws for each node that it wants, before it takes its circles to be full."""


@dataclass(frozen=True)
class SupplyNetwork:
    """Every node is a site."""

    xy: np.ndarray
    links: np.ndarray
    roles: list[str]
    materials: np.ndarray


def random_network(
    materials: int, depots: int, customers: int, shortest: float, longest: float, rng: np.random.Generator
) -> SupplyNetwork:
    """Each plant has a link to each of its `depots`. The materials share the customers evenly."""
    count = materials * (1 + depots) + customers
    for _ in range(ATTEMPTS):
        xy = _nodes(count, shortest, longest, max(depots, round(count**0.5)), rng)
        links = KDTree(xy).query_pairs(longest, output_type="ndarray")
        stars = _stars(links, len(xy), materials, depots, rng)
        if len(xy) == count and len(stars) == materials:
            break
    else:
        raise InputError(
            f"No network with links of {shortest:g} to {longest:g} km was found in which every plant has "
            f"{depots} neighbours for its depots. Ask for fewer depots, or lower the shortest link."
        )
    roles, owners = np.full(count, "customer"), np.zeros(count, int)
    for material, star in enumerate(stars):
        roles[star[0]], roles[star[1:]], owners[star] = "plant", "depot", material
    owners[roles == "customer"] = rng.permutation(customers) % materials
    return SupplyNetwork(xy, links[np.lexsort(links.T[::-1])], roles.tolist(), owners)


def _nodes(count: int, shortest: float, longest: float, each: int, rng: np.random.Generator) -> np.ndarray:
    """Rounds of `each` nodes, drawn in the union of the last round's circles; fewer if those fill up.

    A node that lies too near another is dropped at once, so that no later node hangs on it for its link.
    """
    nodes = last = np.zeros((1, 2))
    while len(nodes) < count and len(last):
        before = len(nodes)
        for _ in range(DRAWS_PER_NODE * each):
            radius, angle = longest * np.sqrt(rng.random()), 2 * np.pi * rng.random()
            point = rng.choice(last) + radius * np.array([np.cos(angle), np.sin(angle)])
            # Where k circles overlap a point is drawn k times as often, so it is kept one time in k.
            even = rng.random() * (np.hypot(*(last - point).T) <= longest).sum() < 1
            if even and np.hypot(*(nodes - point).T).min() >= shortest:
                nodes = np.vstack([nodes, point])
            if len(nodes) == min(count, before + each):
                break
        last = nodes[before:]
    return nodes


def _stars(
    links: np.ndarray, count: int, wanted: int, depots: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Up to `wanted` separate sets of a node and `depots` of its neighbours."""
    free, stars = np.ones(count, bool), list[np.ndarray]()
    for node in rng.permutation(count):
        neighbours = np.sort(links[:, ::-1][links == node])
        neighbours = neighbours[free[neighbours]]
        if free[node] and len(neighbours) >= depots and len(stars) < wanted:
            stars.append(np.append(node, rng.choice(neighbours, depots, replace=False)))
            free[stars[-1]] = False
    return stars
