"""A city, ready for routing."""

from dataclasses import dataclass, field

import numpy as np

from hazmat_gis._network.network import Access, Network
from hazmat_gis._population.population import Population


@dataclass(frozen=True)
class RoadTags:
    """What the roads file said of each link, so that a graph can hand it on."""

    tag_sets: list[dict[str, str]]
    arc_tags: np.ndarray
    """Each arc's place in `tag_sets`; −1 against a one-way street."""
    osmid: np.ndarray
    """The way at each vertex of `Network.xy`."""
    barriers: dict[int, dict[str, str]]


@dataclass(frozen=True)
class City:
    key: str
    """A digest of all that the arrays below were built from."""
    network: Network
    population: Population
    access: dict[str, Access]
    site_xy: np.ndarray
    """Each site's own place in metres. This and the next four follow the rows of `Scenario.sites`."""
    site_node: np.ndarray
    site_gap_m: np.ndarray
    site_any_gap_m: np.ndarray
    """To the nearest road of any kind."""
    site_people: np.ndarray
    """The residents within the impact radius of each site."""
    exposure: np.ndarray
    """[a, b, link] is ∫ sqrt(w_a · w_b) along the link, for materials in the settings' order.

    So [a, a] is material a's additive exposure w.
    """
    facts: dict[str, object]
    """What was understood, as plain JSON values, for `check` and the record."""
    warnings: tuple[str, ...]
    source: RoadTags
    hashes: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of the roads and the population, by file name."""
