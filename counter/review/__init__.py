"""What a person adds to a survey: corrections, and tallies that measure its accuracy."""
