"""Measurements of accuracy, speed and memory. docs/benchmarks.md holds the figures."""
