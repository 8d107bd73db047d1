"""Each facility's worksheet, as the manuals give it."""
