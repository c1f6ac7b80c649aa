"""An assessment's findings as sentences, for the terminal, the page and the record."""

from hazmat_gis._results.assessment.assessment import AssessmentData
from hazmat_gis._results.plain_words import deaths_in_words, once_in, rounded
from hazmat_gis._scenario.accident_settings import ToxicGas


def summary(data: AssessmentData) -> list[str]:
    return [*findings(data), *verdicts(data).values(), standing(data)]


def findings(data: AssessmentData) -> list[str]:
    subject, least = data.subject, data.subject.settings.guide_lines.from_deaths
    deaths, frequency = data.fn.points()
    large = frequency[deaths >= least].max(initial=0)
    tanks = data.streets.attrs["tank_share"]
    return [
        f"Expect {deaths_in_words(subject.deaths_per_year)}"
        + f", with {tanks:.0%} of that risk at the tanks" * (tanks >= 0.005)
        + ".",
        f"Trucks drive {rounded(data.loaded_km_per_year, 3)} loaded km a year, and release a load on the "
        f"road {once_in(subject.releases_per_year)}.",
        f"An accident kills {least:g} people or more {once_in(large)}."
        if large
        else f"No accident is found that kills {least:g} people or more.",
    ]


def verdicts(data: AssessmentData) -> dict[str, str]:
    """By the name of the guide line."""
    lines, said = data.subject.settings.guide_lines, {}
    for row in data.guide_lines.itertuples():
        state = "is exceeded" if row.exceeded else "is kept"
        if row.Index == "individual":
            said[row.Index] = (
                f"The guide line for individual risk ({once_in(row.limit)}) {state}: a person who is always "
                f"outdoors where it is worst ({row.location}) would die {once_in(row.ratio * row.limit)}."
                + (_inside(data, row.limit) if row.exceeded else "")
            )
            continue
        what, worst = ("a kilometre of road", "on") if row.Index == "route km" else ("a site", "at")
        nearness = (
            f"the worst, {worst} {row.location}, reaches {rounded(row.ratio)} times the line"
            if row.ratio
            else f"no accident is found there that kills {lines.from_deaths:g} people or more"
        )
        said[row.Index] = f"The guide line for large accidents on {what} {state}: {nearness}."
    return said


def standing(data: AssessmentData) -> str:
    unchecked = data.defaults.key[data.defaults.standing == "unchecked"].size
    rests = (
        f" Of the default figures that it rests on, {unchecked} could not be checked against their sources."
    )
    materials = (data.subject.settings.materials[name] for name in data.subject.traffic.materials)
    toxic = any(isinstance(each.accidents, ToxicGas) and not each.outcomes for each in materials)
    clouds = " On a calm night, a toxic cloud may reach twice as far as is worked out here." * toxic
    return "This is a screening estimate, not a permit calculation." + rests * bool(unchecked) + clouds


def _inside(data: AssessmentData, level: float) -> str:
    residents = data.contours.residents[data.contours.individual_risk == level].sum()
    places = int((data.places.individual_risk >= level).sum())
    listed = f", and {places or 'none'} of the listed places" * bool(len(data.places))
    return f" The area above the line holds about {rounded(round(residents))} residents{listed}."
