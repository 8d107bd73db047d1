"""The pages that `count` serves to a browser on the same computer."""
