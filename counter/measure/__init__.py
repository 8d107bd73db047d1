"""From tracks to crossings, speeds and turns."""
