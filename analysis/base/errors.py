"""The one exception that stands for a user's mistake rather than ours."""


class AnalysisError(ValueError):
    """Bad input. The message names the file, the row or key, and the cause."""
