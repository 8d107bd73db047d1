"""The whole job in one window. Counting and analysing are done by the very commands that it shows."""
