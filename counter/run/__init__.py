"""The one driver of a count, for one video or an archive."""
