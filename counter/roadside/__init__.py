"""Side friction: from the tracks in a zone to the manuals' four kinds of event."""
