"""Expected deaths against an outside count of loaded trips × kilometres × people within the radius."""

import pytest

import hazmat_gis

pytestmark = pytest.mark.cities

RATE = 1e-8


@pytest.mark.parametrize("city", ["demo", "rhein-neckar", "kathmandu", "milan"])
def test_deaths_match_the_count_and_the_safest_plan_beats_the_papers(real_data, tmp_path, monkeypatch, city):
    monkeypatch.syspath_prepend(real_data / "tools")
    from per_trip_risk import per_trip_risk

    scenario = hazmat_gis.demo_scenario() if city == "demo" else real_data / "cities" / city / "scenario.toml"
    one_ring = {}
    for name, material in hazmat_gis.load(scenario).settings["materials"].items():
        one_ring[f"materials.{name}.outcomes"] = [{"share": 1, "deadly": [[material["radius_m"], 1]]}]
        one_ring[f"materials.{name}.releases_per_km"] = dict.fromkeys(("motorway", "rural", "urban"), RATE)
    counts = {}
    for objective in ("exposure", "accidents"):
        overrides = one_ring | {"policy.objective": objective}
        run = hazmat_gis.plan(scenario, tmp_path / objective, overrides=overrides)
        counts[objective] = count = RATE * per_trip_risk(scenario, run.folder).people_km.to_numpy()
        gap = abs(run.front.deaths_per_year / count - 1).max()
        print(
            f"{city}, {objective}: {len(count)} plans within {gap:.2%}; the least count is {count.min():.4g}"
        )
        assert gap <= 0.03
    assert counts["accidents"][-1] < counts["exposure"].min()
