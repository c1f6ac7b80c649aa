"""Weekly schedules, from OSM opening-hours text."""

from dataclasses import dataclass

from hazmat_gis._scenario.hours import closed_windows

WEEK_H = 168.0


@dataclass(frozen=True)
class Schedule:
    """Hours of a week that starts on Monday 00:00: when a zone is closed, a site open, or a shift on."""

    text: str
    windows: tuple[tuple[float, float], ...]
    """Sorted, disjoint [start, end) hours within [0, 168]; one that passes Sunday midnight is cut in two."""
    ignores_holidays: bool = False
    """The text also has a rule for public holidays, which a week cannot hold. Callers warn of it."""

    @property
    def always(self) -> bool:
        return self.windows == ((0.0, WEEK_H),)


def parse_schedule(text: str) -> Schedule:
    """Read the hours, or raise InputError with the reason."""
    return Schedule(text.strip(), *closed_windows(text))
