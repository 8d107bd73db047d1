"""What is drawn on the picture, and the site file that holds it."""
