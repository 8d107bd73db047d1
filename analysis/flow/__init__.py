"""Hourly rates, speeds and peaks, from the tables as they were read."""
