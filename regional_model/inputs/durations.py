"""The lengths of the hour, the day and the mean year."""

SECONDS_PER_HOUR = 3600
SECONDS_PER_DAY = 86_400
DAYS_PER_YEAR = 365.25
