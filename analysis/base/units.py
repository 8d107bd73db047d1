"""Conversions between units."""

KMH_PER_MPS = 3.6
