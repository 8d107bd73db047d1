"""The page of `count setup`, on which a site is drawn."""
