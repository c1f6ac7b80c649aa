"""Finds rosters, by ruin and recreate under simulated annealing."""
