"""The page of `count review`."""
