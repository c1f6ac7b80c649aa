"""The settings of the search as a whole. Those of local search are in `local_search/parameters.py`."""

from typing import NamedTuple


class Stopping(NamedTuple):
    fewest_generations: int = 12
    most_generations: int = 36
    """Between these there is one for each customer. Each one's work grows with the customers too."""
    large: int = 1000
    thrift: float = 0.75
    """With more customers the steps for each fall by this power, since steps slow as caches overflow."""
    checks: int = 8
    """How often in a phase the best plans are measured."""
    apart_share: float = 0.4
    """Of a time limit, for the materials alone where they are coupled."""
    timed_steps: float = 24.0
    """Under a time limit a chain may be this many times as long. Beyond that, generations gain more."""
    shared_roads: int = 2
    """Materials whose risks superpose are searched together for this many times the generations."""
    overtime: int = 8
    """A search under a peak limit goes on for up to this many times its count while its ends move."""
    settled_for: int = 10
    settled_within: float = 0.005
    """The ends have settled if they moved by less than this share in so many generations."""


class Racing(NamedTuple):
    """The long chains that find the first front."""

    steps_per_customer: float = 600.0
    full_size: int = 110
    """With fewer customers the steps for each fall with the square, since generations do as well there."""
    rough_steps_per_customer: float = 5.0
    """Enough to learn what a typical route carries."""
    time_share: float = 0.7
    time_share_without_risk: float = 0.95
    """Of a time limit. Without risk there is one best plan, and no front to fill in."""
    waves: tuple[tuple[float, ...], ...] = ((0.35, 0.65), (0.1, 0.22, 0.45, 0.55, 0.78, 0.9))
    """Places along the front that are solved after its ends, each from the best plan so far."""
    wave_work: float = 0.25
    """For each wave, as a share of the work for both ends."""
    heats_share: float = 0.45
    """Of a price's work, for choosing among sets of depots. The rest goes to the winner."""
    fewest_entrants: int = 3
    most_entrants: int = 32
    steps_per_entrant: float = 40.0
    """For each customer. A race gets as many entrants as its work has of these."""
    steps_per_second: float = 2e5
    """A rough speed, by which a race under a time limit is sized."""
    screening_tries: float = 0.05
    """For each step of the race, so that screening takes a small part of its time."""
    tries_per_depot: int = 20
    """Further tries, enough to meet every set of a few depots."""
    tries_per_pair: int = 100
    """For each pair of depots. More only revisit the same sets."""
    hottest: float = 2.5
    """The first temperature at an end of the front. Long routes only find their shape from so high."""
    hot: float = 0.8
    """That of a heat. Any hotter, and chance decides among short chains."""
    warm: float = 0.2
    """That of a chain from a good plan."""
    cold: float = 0.03


class Breeding(NamedTuple):
    population: int = 24
    niches: int = 8
    """Places kept for other sets of depots, which need a few generations to catch up."""
    offspring: int = 16
    archive: int = 300
    steps_per_customer: float = 10.0
    fewest_steps_per_customer: float = 2.0
    full_steps_up_to: int = 60
    """With more customers the steps for each fall, as the long chains have done most of the work."""
    age_of_growth: int = 24
    """After so many generations annealing grows longer, which pays best once the depots have settled."""
    coolest_start: float = 0.06
    """The hottest start is steps ÷ customers², from this up to 1: a short chain cannot mend a large plan."""
    temperature_range: float = 15.0
    """Starts are drawn from the hottest down to this many times cooler."""
    cooling: float = 0.03
    """The last temperature, as a share of the first."""
    ignored_share: float = 1 / 3
    best_parent_chance: float = 0.3
    """That the parent is the best plan at its price, and not a tournament's winner."""
    price_spread: float = 10.0
    """Charges and a scout's price are varied by up to this factor either way, as no one value suits all."""
    depots_chance: float = 0.3
    most_depot_tries: int = 24
    crossover_chance: float = 0.6
    whole_material_chance: float = 0.3
    """That a child takes one material whole from its second parent."""
    one_material_chance: float = 0.6
    """That only one material of a child is annealed."""


class Sharing(NamedTuple):
    """How materials share the room under a peak limit."""

    tight: float = 0.9
    """A cut point binds a plan whose level there passes this share of the limit."""
    push_chance: float = 0.35
    """That a material takes some of the others' room, which they must then do without."""
    yield_chance: float = 0.35
    """That it is charged for its room, so that the others can take some."""
    yield_prices: tuple[float, float] = (0.003, 0.3)
    """The range of that charge for a level equal to the limit, as shares of the plan's value."""
    steps: float = 3.0
    """Annealing is this many times as long where the limit binds."""
    first_price: float = 0.01
    price_rise: float = 3.0
    price_fall: float = 0.4
    price_range: tuple[float, float] = (1e-4, 100.0)
    """Each cut point also has a lasting charge, which rises with the share of offspring that break the limit
    there. It steers insertion, and a timetable's cycles."""


class Walking(NamedTuple):
    walks: int = 8
    tries: int = 200
    work: int = 20_000
    """Divided by customers². Small problems get more tries, enough to find every last plan."""
    tries_per_pair: int = 250
    """Times customers², this is the most, since one or two customers have hardly any plans to find."""
    patience: int = 3
    """After so many generations without a find, a lone material's extra tries halve with each one."""
    most_customers: int = 80
    """With more, the front has no hollows worth a walk, which scores a whole plan at each try."""
    archive_chance: float = 0.7
    """That a walk may start from the archive, and not only from the population."""
    scout_chance: float = 0.5
    crossing_chance: float = 0.15
    """That a walk first takes another material from a second plan."""
    most_upsets: int = 8


class Restart(NamedTuple):
    """The work of a warm start."""

    reach: int = 12
    """A change concerns a customer and this many of its neighbours."""
    steps_per_customer: float = 10.0
    end_steps_per_customer: float = 100.0
    """For each customer concerned, in a plan inside the front and in one at its ends."""
    customers_per_change: float = 4.0
    """One change calls for the work that a fresh search spends on this many customers."""
    repriced_share: float = 0.5
    """Of a fresh search's work, where prices changed."""
    racing_share: float = 0.2
    """From this share of the work on, other depots may have become better."""
    fewest_generations: int = 3


STOPPING, RACING, RESTART = Stopping(), Racing(), Restart()
BREEDING, SHARING, WALKING = Breeding(), Sharing(), Walking()
