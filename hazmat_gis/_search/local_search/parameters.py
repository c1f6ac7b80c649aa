"""The settings of local search. Kernels compile them in as constants."""

from typing import NamedTuple


class Ruin(NamedTuple):
    """The first three are the values of Christiaens and Vanden Berghe (2020)."""

    mean_removed: float = 10.0
    longest_string: int = 10
    split_chance: float = 0.5
    """That a string spares some stops in its middle."""
    same_route_chance: float = 0.1
    """That a route loses a second string, which matters where there are only one or two routes."""


class Insertion(NamedTuple):
    blink_chance: float = 0.01
    """That a gap is overlooked, which varies a greedy insertion."""
    neighbours: int = 20
    """Whose routes are tried. Further routes seldom win, and cost time."""
    recent_routes: int = 8
    """How many of the routes that a step has ruined or begun are tried, since those have room."""
    far_chance: float = 0.1
    """That any customer's route is tried too, since a route from afar may pass by."""
    depots: int = 3
    """The nearest depots with room that are tried for a new route."""
    largest_first_chance: float = 0.36
    furthest_first_chance: float = 0.18
    nearest_first_chance: float = 0.09
    """The order is random otherwise."""
    most_sorted: int = 64
    """Longer queues stay in random order, as they only arise when a plan is first built."""


class Moves(NamedTuple):
    """The chances of the small moves. The rest are exchanges of tails, and reversals within a route."""

    neighbours: int = 12
    other_depot: float = 0.2
    turn_round: float = 0.1
    """Direction matters, because risk and fuel grow with the load."""
    alone: float = 0.05
    swap: float = 0.15
    relocate: float = 0.1
    """Insertion does not see the peak limit, so it needs these blind ways to a new route or place."""


class Annealing(NamedTuple):
    ruin_chance: float = 0.7
    """The other steps make a small move."""
    ruin_chance_under_limit: float = 0.3
    """Under a peak limit small moves gain more, since insertion does not see it."""
    opening_chance: float = 0.05
    """That a step may open a depot. More often is wasted, as it is seldom accepted."""
    penalty_pace: float = 0.2
    """The penalty changes by this share in as many steps as there are customers: time enough to respond."""
    fastest_penalty_pace: float = 0.01
    least_penalty: float = 1e-3
    stuck_penalty: float = 30.0
    """From here on a depot may open to mend a limit. Any sooner, and tight packings would gain one."""
    most_penalty: float = 1e6
    """These three are multiples of the first penalty."""
    path_penalty: float = 10.0
    """A path that passes the peak limit pays this many times the penalty, as it is easy to mend."""


RUIN, INSERTION, MOVES, ANNEALING = Ruin(), Insertion(), Moves(), Annealing()
