"""How a long run tells of its progress. This one says nothing; the command line has its own."""


class Progress:
    def begin(self, stage: str, total_s: float) -> None:
        """A stage that will go through this many seconds of footage, or steps of training; 0 if that is not known."""

    def advance(self, footage_s: float) -> None:
        """May be called from any thread."""

    def file(self, name: str, done_s: float, total_s: float) -> None:
        """How far the stage has got with one of several files. May be called from any thread."""

    def tell(self, news: str) -> None:
        """Something that the user should know, which is no warning."""
