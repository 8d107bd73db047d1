"""A seeded renderer of a two-way road, with exact truth for crossings, speeds and boxes."""
