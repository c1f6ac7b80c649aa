"""From a scenario with shifts to its rosters."""
