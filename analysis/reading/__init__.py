"""Tables, site files and survey folders as people keep them."""
