"""What the counter and the analysis agree on. Nothing here imports pandas."""
