"""The legs that are found before the search starts. It asks for any other when it wants it."""

import numpy as np

NEIGHBOURS = 16
"""Good routes seldom join a customer to one that is not among so many of its nearest."""
ALL_PAIRS_UP_TO = 60
_ROWS_AT_ONCE = 256


def first_legs(xy: np.ndarray, first_customer: int, first_depot: int = 1) -> np.ndarray:
    """Rows of origin and target, both ways: plant and depot, depot and customer, and near customers."""
    depots, customers = np.arange(first_depot, first_customer), np.arange(first_customer, len(xy))
    pairs = [_product(np.arange(first_depot), depots), _product(depots, customers)]
    if len(customers) <= ALL_PAIRS_UP_TO:
        pairs.append(_product(customers, customers))
    else:
        x, y = xy[customers].T
        for start in range(0, len(customers), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            squares = (x[rows, None] - x) ** 2 + (y[rows, None] - y) ** 2
            nearest = np.argpartition(squares, NEIGHBOURS, axis=1)[:, : NEIGHBOURS + 1]
            pairs.append(
                np.column_stack([customers[rows].repeat(NEIGHBOURS + 1), customers[nearest].ravel()])
            )
    one, other = np.concatenate(pairs).T
    both = np.unique(np.concatenate([one * len(xy) + other, other * len(xy) + one])[np.tile(one != other, 2)])
    return np.column_stack(np.divmod(both, len(xy)))


def _product(origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
    return np.column_stack([origins.repeat(len(targets)), np.tile(targets, len(origins))])
