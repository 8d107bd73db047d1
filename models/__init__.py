"""The recipe for the bundled detector. It is not installed with the program."""
