"""The weight and size that signs are held against."""

import pytest

from hazmat_gis._network.trucks import trucks, weight_warnings


def sizes(town):
    return [(truck.weight_t, truck.length_m, truck.axle_load_t) for truck in trucks(town.scenario())]


@pytest.mark.parametrize(
    ("load_t", "expected"),
    [
        (3, (8.4, 9, 5.5)),
        (1, (5.6, 7, 3.6)),
        (6, (12.5, 9, 8.1)),
        (10, (18, 9, 11.5)),
        (14, (23.5, 10.5, 11.5)),
        (26, (40, 16.5, 11.5)),
    ],
)
def test_a_truck_follows_from_its_load(street, load_t, expected):
    street.material("fuel", truck_capacity_t=load_t, bulk_capacity_t=load_t)
    assert sizes(street) == [expected] * 2


@pytest.mark.parametrize(
    ("given", "weights", "derived"),
    [(None, [18, 40], True), (8, [18, 40], True), (20, [20, 40], True), (38, [38, 38], False)],
)
def test_a_given_weight_holds_only_for_a_load_that_it_can_carry(street, given, weights, derived):
    street.material("fuel", bulk_capacity_t=26)
    street.fleet["weight_t"] = given
    assert [weight for weight, _, _ in sizes(street)] == weights
    assert ["40 t on refills" in warning for warning in weight_warnings(street.scenario())] == [
        True
    ] * derived


def test_a_given_size_holds_but_a_heavier_refill_truck_is_not_shortened(street):
    street.material("fuel", bulk_capacity_t=26)
    street.fleet |= {"length_m": 8, "axle_load_t": 10, "width_m": 2.3}
    assert sizes(street) == [(18, 8, 10), (40, 16.5, 11.5)]
    assert {truck.width_m for truck in trucks(street.scenario())} == {2.3}


def test_without_a_bulk_truck_the_largest_order_counts(street):
    # The economic order is sqrt(2 · 100 · 1 / 1) = 14.1 t, rounded up to 15: 4.25 + 1.375 · 15 = 24.9.
    assert sizes(street)[1] == (24.9, 10.5, 11.5)


def test_a_material_counts_as_flammable_and_polluting_unless_told_otherwise(street):
    assert all(truck.explosive and truck.water_polluting for truck in trucks(street.scenario()))
