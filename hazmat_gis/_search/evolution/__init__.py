"""The population of plans: NSGA-II, CD selection and the memetic search."""
