"""The survey folder and all that it holds."""
