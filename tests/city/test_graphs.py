"""Graphs and line layers in, and a graph out."""

from dataclasses import replace
from itertools import pairwise

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx as ox
import pytest
import shapely

from hazmat_gis._city.to_networkx import to_networkx
from hazmat_gis._errors import InputError
from hazmat_gis._network.links import contract
from hazmat_gis._network.network import BANNED, LOCAL, OPEN
from hazmat_gis._network.readers.graph import read_graph
from hazmat_gis._network.readers.lines import read_lines
from hazmat_gis._network.restrictions.measures import lanes_each_way
from hazmat_gis._network.restrictions.signs import read_signs
from hazmat_gis._network.trucks import trucks
from tests.towns import CRS, ORIGIN, arc_at, lonlat

SIDE = (1000, 0), (1000, 500)


def graph_with(kind=nx.MultiDiGraph, **side):
    """The street, and a side street whose two edges have these attributes."""
    graph = kind(crs="epsg:4326")
    for node, point in enumerate([(0, 0), (1000, 0), (2000, 0), (1000, 500)]):
        graph.add_node(node, **dict(zip("xy", lonlat(point), strict=True)))
    for u, v, data in ((0, 1, {}), (1, 2, {}), (1, 3, side)):
        graph.add_edge(u, v, **{"highway": "primary", "reversed": False} | data)
        graph.add_edge(v, u, **{"highway": "primary", "reversed": True} | data)
    return graph


def side_levels(city):
    arc = arc_at(city, *SIDE)
    return city.access["fuel"].level[[arc, arc ^ 1]].tolist()


def layer(town, lines, name="roads.gpkg", **columns):
    shapes = [shapely.LineString(ORIGIN + line) for line in lines]
    gpd.GeoDataFrame(columns, geometry=shapes, crs=CRS).to_file(town.folder / name)
    town.data["roads"] = name


@pytest.mark.parametrize("saved", [False, True], ids=["graph", "graphml"])
@pytest.mark.parametrize(
    ("side", "expected"),
    [
        ({"hazmat": ["yes", "no"]}, [BANNED, BANNED]),
        ({"hgv": ["yes", "delivery"]}, [LOCAL, LOCAL]),
        ({"maxweight": ["40", "7.5"]}, [BANNED, BANNED]),
        ({"hazmat:tunnel_cat": ["A", "B"]}, [BANNED, BANNED]),
        ({"maxlength": ["18", "6"]}, [BANNED, BANNED]),
        ({"maxaxleload": ["13", "6 t"]}, [BANNED, BANNED]),
        ({"hgv:lanes": ["no|yes", "no|no"]}, [BANNED, BANNED]),
        ({"service": ["alley", "emergency_access"]}, [BANNED, BANNED]),
        ({"hazmat": "False"}, [BANNED, BANNED]),
        ({"oneway": "False", "maxheight": float("nan")}, [OPEN, OPEN]),
        ({"hazmat:backward": "no"}, [OPEN, BANNED]),
        ({"hazmat:backward": "no", "reversed": [False, True]}, [BANNED, BANNED]),
        ({"oneway:hgv": "yes"}, [OPEN, BANNED]),
        ({"highway": "motorway", "oneway": False}, [OPEN, BANNED]),
    ],
)
def test_edge_attributes(street, side, expected, saved):
    graph = graph_with(**side)
    if saved:
        ox.save_graphml(graph, street.folder / "roads.graphml")
        street.data["roads"] = "roads.graphml"
    city = street.city(None if saved else graph)
    assert side_levels(city) == expected
    assert city.network.km.sum() == pytest.approx(2.5)


def test_what_osmnx_makes_of_a_file_is_read_with_a_warning_that_bans_are_unknown(street):
    street.road((1000, 0), (1300, 400), (1000, 800), hazmat="no")
    street.road((0, 0), (0, 700), highway=None, waterway="river")
    street.write()
    graph = ox.graph_from_xml(street.folder / "roads.osm", simplify=False)
    graph = ox.simplify_graph(graph, edge_attrs_differ=["osmid"])
    for given in (graph, ox.project_graph(graph), ox.convert.to_undirected(graph)):
        city = street.city(given)
        assert city.network.km.sum() == pytest.approx(3, abs=1e-4)
        assert "the graph: it has no truck or hazmat tags, so such bans are unknown" in "".join(city.warnings)


def test_a_graph_without_shapes_or_places(street):
    graph = graph_with(nx.Graph, length=900)
    assert "drawn straight" in "".join(street.city(graph).warnings)
    graph.nodes[0]["x"] = 500_000
    with pytest.raises(InputError, match="do not fit its CRS"):
        street.city(graph)
    del graph.nodes[0]["x"]
    with pytest.raises(InputError, match="the graph: it needs numbers `x` and `y`"):
        street.city(graph)


@pytest.fixture
def signed(town):
    ways = town.grid(3, 2)
    town.road((0, 0), (500, 300), (1000, 1000), oneway="yes", maxspeed="60", name="Slant")
    town.road((1000, 0), (1500, 300), (2000, 1000), tags={"hazmat:water:backward": "no"})
    town.road((2000, 0), (2500, 0), (3000, 0), tags={"hgv:conditional": "no @ (22:00-06:00)"})
    town.barrier((2500, 0), "bollard")
    town.restriction(ways[(0, 0), (1000, 0)], (1000, 0), ways[(1000, 0), (1000, 1000)], "no_left_turn")
    town.supply((0, 0), (2000, 0), [(0, 1000)])
    return town


def test_osmnx_accepts_the_graph(signed):
    city = signed.city()
    graph = to_networkx(city, signed.scenario().settings)
    nodes, edges = ox.graph_to_gdfs(graph)
    slant = edges[edges["name"] == "Slant"].iloc[0]
    metres = np.hypot(500, 300) + np.hypot(500, 700)
    assert [slant["length"], slant.travel_time, slant.exposure_fuel] == pytest.approx(
        [metres, metres * 0.06, metres], rel=1e-4
    )
    assert (slant.oneway, slant.osmid, slant.access_fuel) == (True, 8, "open")
    assert edges.access_fuel.value_counts()["banned"] == 1 + 4  # One direction of a road, and the bollard.
    starts = nodes.geometry[edges.index.get_level_values("u")].to_numpy()
    assert shapely.distance(shapely.get_point(edges.geometry.to_numpy(), 0), starts).max() < 1e-9
    path = ox.shortest_path(graph, *city.site_node[:2].tolist())
    assert nx.path_weight(graph, path, "length") == pytest.approx(2000, abs=0.1)
    ox.save_graphml(graph, signed.folder / "out.graphml")
    assert len(ox.load_graphml(signed.folder / "out.graphml").edges) == len(edges)


@pytest.mark.parametrize("saved", [False, True], ids=["graph", "graphml"])
def test_a_graph_passed_back_loses_no_ban(signed, saved):
    signed.zone((400, 900, 600, 1100), "24/7", name="Always", local_access=False)
    signed.zone((1400, 900, 1600, 1100), "07:00-09:00", name="Mornings")
    graph = to_networkx(signed.city(), signed.scenario().settings)
    del signed.data["zones"]
    if saved:
        ox.save_graphml(graph, signed.folder / "out.graphml")
        signed.data["roads"] = "out.graphml"
    city = signed.city(None if saved else graph)
    access, turns = city.access["fuel"], city.network.banned_turns.tolist()
    for start, end in (((400, 1000), (600, 1000)), ((500, 300), (0, 0)), ((1500, 300), (1000, 0))):
        assert access.level[arc_at(city, start, end)] == BANNED
    assert (access.level == BANNED).sum() == 4 + 4
    assert [arc_at(city, (0, 0), (1000, 0)), arc_at(city, (1000, 0), (1000, 1000))] in turns
    assert access.level[arc_at(city, (2500, 0), (2501, 0))] == BANNED
    assert [each.schedule.text for each in access.closures] == ["00:00-06:00,22:00-24:00"]
    assert any(warning.endswith("only if data.zones gives them too: Mornings.") for warning in city.warnings)


def test_a_graph_passed_back_keeps_a_forbidden_run(signed):
    city = signed.city()
    corners = [(0, 1000), (1000, 1000), (1000, 0), (0, 0)]
    run = tuple(arc_at(city, *side) for side in pairwise(corners))
    vars(city)["network"] = replace(city.network, banned_runs=(run,))
    roads = read_graph(to_networkx(city, signed.scenario().settings), (-180, -90, 180, 90))
    links, arc_tags, number = contract(roads, roads.lonlat, roads.nodes.tolist())
    (found,) = read_signs(roads, links, arc_tags, number, {}, trucks(signed.scenario())).banned_runs
    passed = links.node_xy[links.ends[[*found, found[-1] ^ 1]]]
    assert passed == pytest.approx(np.array([lonlat(corner) for corner in corners]), abs=1e-6)


def test_a_ferry_in_a_graph_or_a_layer_is_named_but_not_driven(street):
    layer(street, [[(0, 0), (2000, 0)], SIDE], route=[None, "ferry"], ref=["Quay", "Old ferry"])
    graph = graph_with(nx.Graph, route="ferry", name="Old ferry")
    for read, source in ((read_lines, street.folder / "roads.gpkg"), (read_graph, graph)):
        roads = read(source, (8.9, 48.7, 9.1, 48.8))
        ((name, line),) = roads.ferries
        assert (name, "Old ferry" in roads.name) == ("Old ferry", False)
        assert line == pytest.approx(np.array([lonlat(end) for end in SIDE]), abs=1e-6)


def test_a_graph_passed_back_keeps_its_lanes_speeds_and_limits_on_nodes(street):
    street.road((0, 0), (0, 500), (0, 900), lanes="4", tags={"maxspeed:hazmat": "20"})
    street.road((2000, 0), (2000, 500), (1000, 0), lanes="3", oneway="yes")
    street.sign((0, 500), {"maxheight": "3"})
    first = street.city()
    again = street.city(to_networkx(first, street.scenario().settings))
    for city in (first, again):
        arcs = [arc_at(city, (x, 0), (x, 400)) for x in (0, 2000)]
        assert [lanes_each_way(city.source.tag_sets[city.source.arc_tags[arc]]) for arc in arcs] == [2, 3]
        assert city.network.speed_kmh[arcs[0]] == 20
        assert city.facts["Barriers applied"] == 1
    assert sorted(again.network.km) == pytest.approx(sorted(first.network.km), abs=1e-6)


@pytest.mark.parametrize("name", ["roads.gpkg", "roads.shp", "roads.geojson"])
def test_a_bare_line_layer_is_joined_at_loose_ends_and_warned_of(street, name):
    layer(street, [[(0, 0), (2000, 0)], [(700, 0.3), (700, 900)]], name)
    street.site("customer", (700, 900))
    city = street.city()
    assert city.site_gap_m.max() < 0.3
    assert city.facts["Junctions"] == 1
    for lack in ("`highway` column", "directions", "truck or hazmat tags"):
        assert f"{name}: it has no {lack}" in "".join(city.warnings)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"HIGHWAY": ["primary"] * 2, "hazmat_water": [None, "no"]}, [BANNED, BANNED]),
        ({"highway": ["primary"] * 2, "other_tags": [None, '"lit"=>"no","hgv"=>"delivery"']}, [LOCAL, LOCAL]),
        ({"fclass": ["primary"] * 2, "oneway": ["B", "T"], "maxweight": [0, 0]}, [BANNED, OPEN]),
        ({"access_hgv": [None, "no"]}, [BANNED, BANNED]),
        ({"hgv_lanes": [None, "no|no"]}, [BANNED, BANNED]),
        ({"oneway": [0, 1], "access_type": ["x", "y"]}, [OPEN, BANNED]),
        ({"oneway": [False, True], "hazmat": [True, True]}, [OPEN, BANNED]),
    ],
)
def test_layer_columns(street, columns, expected):
    layer(street, [[(0, 0), (1000, 0), (2000, 0)], SIDE], **columns)
    assert side_levels(street.city()) == expected


def test_footways_are_left_out_and_strange_classes_shown(street):
    layer(street, [[(0, 0), (2000, 0)], SIDE, [(0, 0), (0, 90)]], highway=["primary", "footway", "B-road"])
    city = street.city()
    assert city.network.km.sum() == pytest.approx(2)
    assert any("1 lines are left out" in warning and "'b-road'" in warning for warning in city.warnings)


def test_a_layer_without_directions_gives_none_to_its_motorways(street):
    layer(street, [[(0, 0), (1000, 0), (2000, 0)], SIDE], highway=["primary", "motorway"])
    city = street.city()
    assert side_levels(city) == [OPEN, OPEN]
    assert "it has no directions" in "".join(city.warnings)


def test_crossings_are_junctions_only_in_a_layer_without_a_topology(street):
    across = [[(x, -500), (x, 500)] for x in (300, 600)]
    layer(street, [[(0, 0), (2000, 0)], *across], bridge=[None, None, "yes"])
    city = street.city()
    assert city.facts["Junctions"] == 1
    assert "1 crossings are taken as junctions" in "".join(city.warnings)
    layer(street, [[(0, 0), (1000, 0), (2000, 0)], SIDE, across[0]])
    assert street.city().facts["Junctions"] == 1
