"""Improving one plan at one price of risk."""
