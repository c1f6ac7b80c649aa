"""The year of all yearly figures, which has no leap day."""

YEAR_H = 365 * 24
