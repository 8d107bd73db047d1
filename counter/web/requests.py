"""What several pages send."""

from typing import Any

from pydantic import NaiveDatetime

from counter.survey.saved import Strict


class AskedMoment(Strict):
    moment: NaiveDatetime


class AskedChanges(Strict):
    changes: dict[str, Any]
