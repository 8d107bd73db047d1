"""From frames to stored boxes."""
