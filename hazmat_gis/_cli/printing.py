"""What the commands print."""

from math import isnan
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table

if TYPE_CHECKING:
    import pandas as pd

    from hazmat_gis import Check, Run


def say(text: str, *, error: bool = False) -> None:
    Console(stderr=error, markup=False, emoji=False, highlight=False, soft_wrap=True).print(text)


def table(header: list[str], rows: list[list[str]], *, left: int = 1) -> None:
    """The first `left` columns hold text, and the others figures."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_header=any(header))
    for place, title in enumerate(header):
        grid.add_column(title, justify="left" if place < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*row)
    console = Console(markup=False, emoji=False, highlight=False)
    console.width = console.width if console.is_terminal else 160
    console.print(grid)


def figure(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:,.5g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", error=True)


def show_run(run: "Run") -> None:
    warn(run.warnings)
    names = [*(["given"] if run.evaluation else []), "cheapest", "knee", "safest"]
    currency = run.record["settings"]["currency"]
    rows = [
        [
            name,
            *(figure(row[key]) for key in ("cost", "risk", "peak_risk")),
            *(str(row[key]) for key in ("depots", "routes", "plan")),
        ]
        for name in names
        for row in [run.plan(name).figures]
    ]
    table(
        [
            "",
            f"cost ({currency}/h)" if currency else "cost/h",
            "risk/h",
            "peak risk",
            "depots",
            "routes",
            "plan",
        ],
        rows,
    )
    if run.evaluation:
        _show_evaluation(run.evaluation)
    count = len(run.front)
    say(f"{count} plan{'s' * (count != 1)} on the front. Report: {run.report}")


def _show_evaluation(evaluation: dict[str, Any]) -> None:
    broken = evaluation["broken_limits"]
    say("Your routes break these limits:" if broken else "Your routes keep every limit.")
    for limit in broken:
        say(f"  - {limit}")
    for held, gained in (("cost", "risk"), ("risk", "cost")):
        best = evaluation[f"at_same_{held}"]
        if best and best["share"] > 1e-9:
            say(f"With no more {held}, plan {best['plan']} has {best['share']:.1%} less {gained}.")
        else:
            say(f"With no more {held}, no plan on the front has less {gained}.")


def show_check(check: "Check") -> None:
    table(["", ""], [[label, figure(value)] for label, value in check.facts.items()], left=2)
    _show_sites(check.sites)
    if len(check.zones):
        zones = [
            [z.name, z.closed, z.materials, "yes" if z.local_access else "no"]
            for z in check.zones.itertuples()
        ]
        table(["zone", "closed", "materials", "local access"], zones, left=4)
    say("Sites are shown in tonnes, tonnes a day, hours and years, with money in the scenario's currency.")
    warn(check.warnings)
    say(f"No problems found, and {len(check.warnings)} warning{'s' * (len(check.warnings) != 1)}.")


def _show_sites(sites: "pd.DataFrame") -> None:
    texts = {"id": "site", "role": "role", "material": "material", "open": "open"}
    figures = {
        "lat": ("latitude", ".5f"),
        "lon": ("longitude", ".5f"),
        "demand_t_per_day": ("t a day", ",.2f"),
        "capacity_t": ("tank (t)", ",.1f"),
        "stop_min": ("stop (min)", "g"),
        "road_gap_m": ("to its road (m)", ",.0f"),
        "exposed_people": ("people in its radius", ",.0f"),
    }
    left = {title: sites[name].tolist() for name, title in texts.items() if name in sites}
    right = {
        title: ["" if isnan(value) else format(value, style) for value in sites[name]]
        for name, (title, style) in figures.items()
        if name in sites and sites[name].notna().any()
    }
    rows = [list(row) for row in zip(*left.values(), *right.values(), strict=True)]
    table([*left, *right], rows, left=len(left))


def show_simulation(summary: dict[str, Any]) -> None:
    planned = summary["planned"]
    pairs = [
        ("cost/h", "cost", "cost"),
        ("risk/h", "risk", "risk"),
        ("highest R, and its envelope", "max_risk", "peak_risk"),
    ]
    table(
        ["", "simulated", "planned"],
        [[label, figure(summary[own]), figure(planned[its])] for label, own, its in pairs],
    )
    level = summary["service_level"]
    say(
        f"Plan {summary['plan']}, to the end of day {summary['days']:g}: {summary['trips']:,} trips, "
        f"{summary['closure_violations']} closure violations, "
        f"service level {'unknown' if level is None else f'{level:.1%}'}."
    )
    warn([summary["note"]] if "note" in summary else [])
