"""Build a city from its inputs. Its facts and warnings name no site or file, so that it can be cached."""

from dataclasses import replace

import numpy as np
import shapely

from hazmat_gis._city.city import City, RoadTags
from hazmat_gis._city.cut_off import check_bans
from hazmat_gis._city.road_map import RoadMap, link_tags_of
from hazmat_gis._city.sources import PeopleSource
from hazmat_gis._city.summary import coverage_facts, road_facts
from hazmat_gis._network.links import Links, Split, crossings, split
from hazmat_gis._network.network import LOCAL, Access, Network
from hazmat_gis._network.restrictions.measures import speed_kmh
from hazmat_gis._network.restrictions.signs import Signs
from hazmat_gis._network.restrictions.tags import MINOR
from hazmat_gis._network.zones import Zone, with_zones
from hazmat_gis._progress import Progress
from hazmat_gis._risk.link_exposure import link_exposure


def assemble(
    key: str, road_map: RoadMap, people: PeopleSource, zones: list[Zone], progress: Progress
) -> City:
    """Lay the zones and the population over the roads."""
    scenario, places, population = road_map.scenario, road_map.places, people.population
    materials = scenario.settings.materials
    with progress.stage("Applying zones"):
        covered = population.covered(places.crs)
        link, metres = crossings(road_map.links, [covered, *(zone.area for zone in zones)])
        cut = split(
            road_map.links, np.append(road_map.site_link, link), np.append(road_map.site_metres, metres)
        )
        links, site_node = cut.links, cut.node[: len(places.xy)]
        arc_tags = road_map.arc_tags[cut.parent_arc]
        network = _network(links, arc_tags, cut.turns(road_map.signs.banned_turns), road_map)
        middles, _ = links.locate(np.arange(len(links.metres)), links.metres / 2)
        off_data = ~shapely.intersects_xy(covered, middles)
        inside = [
            (zone, np.flatnonzero(shapely.intersects_xy(zone.area, middles).repeat(2))) for zone in zones
        ]
        access = {}
        for material, signed in _split_access(road_map.signs, cut).items():
            signed.level[:] = np.maximum(signed.level, LOCAL * off_data.repeat(2))
            access[material] = with_zones(signed, material, inside)
        check_bans(road_map, cut, site_node, inside)
    with progress.stage("Counting residents"):
        radii = [material.reach_m for material in materials.values()]
        exposure = link_exposure(links, population, places.crs, radii)
        reach = scenario.sites["material"].map(dict(zip(materials, radii, strict=True))).to_numpy(float)
        site_people = population.within(
            shapely.buffer(shapely.points(places.xy), reach, quad_segs=32), places.crs
        )
    facts, road_warnings = road_facts(
        road_map.roads, road_map.links, road_map.arc_tags, road_map.signs, scenario.settings
    )
    cover, people_warnings = coverage_facts(people, network, middles, off_data, max(radii))
    return City(
        key=key,
        network=network,
        population=replace(population),  # Without its running sums, which would double the cache entry.
        access=access,
        site_xy=places.xy,
        site_node=site_node,
        site_gap_m=np.hypot(*(links.node_xy[site_node] - places.xy).T),
        site_any_gap_m=road_map.site_any_gap_m,
        site_people=site_people,
        exposure=exposure,
        facts=facts | cover,
        warnings=(
            *(f"{{roads}}: {warning}" for warning in road_warnings),
            *(f"{{population}}: {warning}" for warning in people_warnings),
            *(
                f'{{zones}}: zone "{zone.name}" touches no road. Check its coordinates and data.zones_crs.'
                for zone, arcs in inside
                if not len(arcs)
            ),
        ),
        source=RoadTags(
            road_map.roads.tag_sets, arc_tags, road_map.roads.osmid[links.way], road_map.barriers
        ),
    )


def _network(links: Links, arc_tags: np.ndarray, turns: np.ndarray, road_map: RoadMap) -> Network:
    roads, fixed = road_map.roads, road_map.scenario.settings.fleet.speed_kmh
    speeds = np.array([fixed or speed_kmh(tags) for tags in roads.tag_sets], float)
    classes, link_tags = [tags["highway"] for tags in roads.tag_sets], link_tags_of(arc_tags)
    return Network(
        crs=road_map.places.crs,
        node_xy=links.node_xy,
        tail=links.ends[::2].copy(),
        head=links.ends[1::2].copy(),
        xy=links.xy,
        xy_start=links.start,
        km=np.maximum(links.metres, 1e-3) / 1000,
        speed_kmh=speeds[np.where(arc_tags >= 0, arc_tags, link_tags.repeat(2))],
        minor=np.isin(classes, MINOR)[link_tags],
        highway=np.array(classes, object)[link_tags],
        name=roads.name[links.way[links.start[:-1]]],
        banned_turns=turns,
    )


def _split_access(signs: Signs, cut: Split) -> dict[str, Access]:
    return {
        material: Access(
            access.level[cut.parent_arc],
            tuple(
                replace(old, arcs=np.flatnonzero(np.isin(cut.parent_arc, old.arcs)))
                for old in access.closures
            ),
        )
        for material, access in signs.access.items()
    }
