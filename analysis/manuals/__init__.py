"""The tables of MKJI 1997 and PKJI 2023, laid out as printed."""
