"""What tags mean for an 18 t truck that is 3.8 m high."""

from dataclasses import replace
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazmat_gis._network.network import BANNED, LOCAL, OPEN
from hazmat_gis._network.readers.attributes import tags_of
from hazmat_gis._network.restrictions.measures import metres, speed_kmh, tonnes
from hazmat_gis._network.restrictions.rules import rule_for
from hazmat_gis._network.restrictions.tags import matters, sides
from hazmat_gis._network.trucks import Truck
from hazmat_gis._scenario.schedule import parse_schedule

TRUCK = Truck(
    "fuel",
    "fuel",
    "B",
    water_polluting=True,
    explosive=False,
    weight_t=18,
    height_m=3.8,
    width_m=2.5,
    length_m=9,
    axle_load_t=11.5,
)


def tags(text):
    pairs = dict(pair.split("=", 1) for pair in text.split(" + ") if pair)
    return {key: value for key, value in ({"highway": "primary"} | pairs).items() if matters(key)}


def rules(text, **truck):
    return [side and rule_for(side, replace(TRUCK, **truck)) for side in sides(tags(text))]


def levels(text, **truck):
    return [rule and rule.level for rule in rules(text, **truck)]


def holds(schedule, day, hour):
    return schedule is not None and any(start <= 24 * day + hour < end for start, end in schedule.windows)


@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("", OPEN),
        ("hazmat=no", BANNED),
        ("hazmat=designated", OPEN),
        ("hazmat=destination", LOCAL),
        ("hgv=delivery", LOCAL),
        ("access=private", LOCAL),
        ("hgv=destination;delivery", LOCAL),
        ("vehicle=agricultural; forestry", BANNED),
        ("vehicle=agricultural;destination", LOCAL),
        ("hgv=yes;no", BANNED),
        ("motor_vehicle=no + hgv=yes", OPEN),
        ("access=no + vehicle=destination", LOCAL),
        ("access=yes + vehicle=yes + motor_vehicle=no", BANNED),
        ("motor_vehicle=no + hgv=yes + hazmat=no", BANNED),
        ("hgv=no + hazmat=yes", BANNED),
        ("motorcar=no", BANNED),
        ("motorcar=no + hgv=designated", OPEN),
        ("access=no + motorcar=yes", BANNED),
        ("hazmat=yes + hazmat:water=no", BANNED),
        ("hazmat:explosive=no", OPEN),
        ("hazmat:flammable=no", BANNED),
        ("hazmat:lanes=no|yes + access_control=full", OPEN),
        ("maxweight=7.5", BANNED),
        ("maxweight=18", OPEN),
        ("maxweight:hgv=12", BANNED),
        ("maxheight=3.5", BANNED),
        ("maxheight=default", OPEN),
        ("maxheight:physical=3,7 m", BANNED),
        ("maxwidth=2.2", BANNED),
        ("hgv:conditional=no @ (weight>7.5)", BANNED),
        ("hgv:conditional=no @ (weight>30)", OPEN),
        ("hgv=no + hgv:conditional=yes @ (weight<=20)", OPEN),
        ("hgv:conditional=no @ (weight>30 AND snow)", OPEN),
        ("maxweight=7.5 + maxweight:conditional=none @ destination", LOCAL),
        ("hgv=no + hgv:conditional=yes @ emergency", BANNED),
        ("access:conditional=no @ (07:00-09:00) + hgv=yes", OPEN),
    ],
)
def test_plain_levels(text, level):
    for rule in rules(text):
        assert (rule.level, rule.closed, rule.local, rule.unreadable) == (level, None, None, ())


@pytest.mark.parametrize("tunnel", ["", " + tunnel=yes"])
@pytest.mark.parametrize(
    ("text", "stopped"),
    [
        ("hazmat:adr_tunnel_cat=C", "BC"),
        ("hazmat:tunnel_cat=C", "BC"),
        ("hazmat:tunnel_cat=A", ""),
        ("hazmat:B=no + hazmat:C=no", "BC"),
        ("hazmat:E=no", "BCDE"),
        ("hazmat:A=no", "BCDE"),
    ],
)
def test_tunnel_codes(text, stopped, tunnel):
    assert "".join(code for code in "BCDE" if levels(text + tunnel, tunnel_code=code)[0] == BANNED) == stopped


def test_bans_bind_only_their_loads_and_directions():
    assert levels("hazmat:water=no", water_polluting=False) == [OPEN, OPEN]
    assert levels("hazmat=yes + hazmat:explosive=no", explosive=True) == [BANNED, BANNED]
    assert levels("hazmat=yes + hazmat:forward=no") == [BANNED, OPEN]
    assert levels("hazmat:E:backward=no") == [OPEN, BANNED]
    assert levels("hgv=no + hgv:backward=delivery") == [BANNED, LOCAL]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("junction=roundabout", [OPEN, None]),
        ("highway=motorway", [OPEN, None]),
        ("highway=motorway + oneway=no", [OPEN, OPEN]),
        ("oneway=-1", [None, OPEN]),
        ("oneway=reversible", [BANNED, None]),
        ("oneway:hgv=yes", [OPEN, None]),
        ("oneway=yes + oneway:bicycle=no", [OPEN, None]),
    ],
)
def test_directions(text, expected):
    assert levels(text) == expected


@pytest.mark.parametrize(
    ("text", "closed", "free"),
    [
        ("hgv:conditional=no @ (19:00-6:00)", (2, 5.9), (2, 6)),
        ("hazmat:conditional=no @ Sa 08:00-18:00", (5, 8), (4, 8)),
        ("access:conditional=no @ (Tu 06:00-17:00; Sa 06:00-22:00)", (5, 21), (1, 21)),
        ("vehicle:conditional=no @ 22:00-24:00; no @ 00:00-06:00", (3, 23), (3, 7)),
        ("access:conditional=no @ (7:30-19:00 AND weight>7.5)", (0, 7.5), (0, 7.4)),
        ("hgv:conditional=no @(Mo-Fr 07:30-09:30; PH off)", (4, 9), (5, 9)),
        ("hgv=no + hgv:conditional=yes @ (06:00-20:00)", (0, 21), (0, 12)),
        ("maxweight:conditional=7.5 @ (22:00-06:00)", (6, 23), (6, 21)),
        ("oneway:conditional=yes @ (07:00-09:00)", (0, 8), (0, 10)),
    ],
)
def test_timed_bans(text, closed, free):
    rule = rules(text)[1]
    assert (rule.level, rule.unreadable) == (OPEN, ())
    assert holds(rule.closed, *closed)
    assert not holds(rule.closed, *free)
    assert parse_schedule(rule.closed.text).windows == rule.closed.windows


def test_delivery_hours():
    rule, _ = rules("hgv:conditional=destination @ (6:00-11:00)")
    assert (rule.level, rule.closed, rule.local.text) == (OPEN, None, "06:00-11:00")
    rule, _ = rules("hgv=no + hgv:conditional=delivery @ (6:00-11:00)")
    assert (rule.level, rule.closed.text, rule.local) == (LOCAL, "00:00-06:00,11:00-24:00", None)


@pytest.mark.parametrize(
    "text",
    [
        "hgv:conditional=no @ (when it snows)",
        "hgv:conditional=no @ (Apr 25 - Sep 26)",
        "hgv:conditional=no",
        "hgv=no + hgv:conditional=yes @ (market days)",
        "hazmat=perhaps",
        "maxweight=heavy",
        "hazmat:tunnel_cat=Z",
    ],
)
def test_what_cannot_be_read_is_closed_and_shown(text):
    rule, _ = rules(text)
    assert rule.level == BANNED
    assert rule.unreadable == (text.split(" + ")[-1],)


def test_measures():
    weights = {
        "44": 44,
        "7.5": 7.5,
        "7,5": 7.5,
        "10 st": 9.0718,
        "7500 kg": 7.5,
        "7,500 kg": 7.5,
        "12;7.5": 7.5,
    }
    assert {text: tonnes(text) for text in weights} == pytest.approx(weights, rel=1e-4)
    assert [metres(text) for text in ("default", "12'6\"", "4 m")] == pytest.approx([inf, 3.81, 4])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("maxspeed=130", (80, 80)),
        ("maxspeed=none", (80, 80)),
        ("maxspeed=25 mph", (40.2336, 40.2336)),
        ("maxspeed=70 + maxspeed:hgv=60 + maxspeed:hgv:backward=40", (60, 40)),
        ("maxspeed=70 + maxspeed:forward=30", (30, 70)),
        ("maxspeed=DE:zone30", (30, 30)),
        ("maxspeed=0 + highway=residential", (25, 25)),
    ],
)
def test_speeds(text, expected):
    assert tuple(map(speed_kmh, sides(tags(text)))) == pytest.approx(expected)


KEYS = "access hgv goods hazmat hazmat:tunnel_cat maxweight maxheight maxspeed oneway barrier access_fuel"
WORDS = [
    "no",
    "yes",
    " @ ",
    "(",
    ")",
    ";",
    " AND ",
    "weight>",
    "7,5",
    "Mo-Fr ",
    "22:00-6:00",
    "[",
    "]",
    "'",
    "²",
]
TEXT = st.lists(st.sampled_from(WORDS) | st.text(max_size=4), max_size=7).map("".join)
KEY = st.builds(
    str.__add__, st.sampled_from(KEYS.split()), st.sampled_from(["", ":conditional", ":forward:conditional"])
)


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(st.dictionaries(KEY, TEXT | st.lists(TEXT | st.floats() | st.booleans(), max_size=3), max_size=4))
def test_any_text_gives_a_rule_and_a_speed(attributes):
    for side in filter(None, sides(tags_of(attributes) | {"highway": "primary"})):
        assert rule_for(side, TRUCK).level in (OPEN, LOCAL, BANNED)
        assert 1 <= speed_kmh(side) <= 80
