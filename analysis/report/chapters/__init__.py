"""What the report says, a file for each chapter or group of results."""
