"""Speed-density models, fitted to the intervals of flow."""
