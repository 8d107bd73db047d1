"""Jobs that may crash or hang, shared out among cores or machines."""
