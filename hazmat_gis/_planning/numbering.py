"""The numbers of one material's sites in the model, where site 0 stands for all the plants."""

import numpy as np

from hazmat_gis._paths.path_store import PathStore


class Numbering:
    """A path store counts every plant, so its numbers differ unless there is exactly one."""

    def __init__(self, store: PathStore) -> None:
        self.plants = store.first_depot
        self.in_store = np.append(0, np.arange(self.plants, len(store.sites)))
        """Without a plant, site 0 plays no part, and repeats the first terminal."""
        self.sites = store.sites.iloc[self.in_store]
        self.ids: list[str] = self.sites.id.tolist()
        self.first_customer = store.first_customer + 1 - self.plants

    def in_model(self, sites: np.ndarray) -> np.ndarray:
        return np.maximum(sites + 1 - self.plants, 0)

    def store_legs(self, legs: np.ndarray) -> np.ndarray:
        """Rows of origin and target. A refill's leg stands for one with each plant."""
        refill, mapped = (legs == 0).any(axis=1), self.in_store[legs]
        each_plant = [np.where(legs == 0, plant, mapped)[refill] for plant in range(self.plants)]
        return np.concatenate([*each_plant, mapped[~refill]])
