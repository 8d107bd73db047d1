"""The preview and the annotated video."""
