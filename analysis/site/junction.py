"""The [junction] table of a site file."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from analysis.base.errors import InputError
from analysis.base.validation import Number, Positive
from analysis.base.wording import note
from analysis.manuals import signalised, unsignalised
from analysis.site.keys import Keys, MeetingOfArms, Metres, Surroundings, choice

LEFT, STRAIGHT, RIGHT, U_TURN = "LT", "ST", "RT", "UT"
TURNS = (LEFT, STRAIGHT, RIGHT)
OTHER_TURN_NAMES = {"BKi": LEFT, "LRS": STRAIGHT, "BKa": RIGHT}


def _factors_of(symbols: dict[str, str]) -> object:
    return choice(tuple(symbols), {pkji: name for name, pkji in symbols.items()})


class Layout(Surroundings):
    """Of the side of an arm by which traffic comes in."""

    width_m: Metres | None = None
    entry_width_m: Metres | None = None
    exit_width_m: Metres | None = None
    ltor_width_m: Annotated[Number, Field(ge=0, le=20)] | None = None  # given only where left turns on red are allowed
    median_m: Annotated[Number, Field(ge=0, le=100)] | None = None
    parking_m: Annotated[Number, Field(ge=0, le=1000)] | None = None


class Approach(Layout):
    """A whole arm, or at signals those of its movements that have a green of their own."""

    arm: str | None = None
    movements: list[Annotated[str, choice(TURNS, OTHER_TURN_NAMES)]] = Field(default=[])
    exit_only: bool = False
    one_way: bool = False
    right_turn_lane: bool = False
    gradient_pct: Annotated[Number, Field(ge=-20, le=20)] = 0
    effective_width_m: Metres | None = None
    phase_shares: list[Positive] = Field(default=[])
    factors: dict[Annotated[str, _factors_of(signalised.PKJI_SYMBOLS)], Positive] = Field(default={})


class Phase(Keys):
    green: list[str] = Field(min_length=1)
    green_s: Annotated[Number, Field(ge=1, le=600)] | None = None
    intergreen_s: Annotated[Number, Field(ge=0, le=60)] | None = None


class Junction(MeetingOfArms, Layout):
    """With phases, it has signals. Its layout holds for every approach that does not have its own."""

    major: Annotated[list[str], Field(min_length=2, max_length=2)] | None = None
    approaches: dict[str, Approach] = Field(default={})
    phases: list[Phase] = Field(default=[], max_length=8)
    factors: dict[Annotated[str, _factors_of(unsignalised.PKJI_SYMBOLS)], Positive] = Field(default={})

    def approach(self, name: str) -> Approach:
        """With the junction's layout filled in, and the movements that the arm's other approaches leave to it."""
        own = self.approaches.get(name, Approach())
        taken = {
            turn
            for other, each in self.approaches.items()
            if other != name and each.arm == name
            for turn in each.movements
        }
        movements = own.movements or [turn for turn in TURNS if turn not in taken]
        shared = self.model_dump(include=set(Layout.model_fields))
        return Approach.model_validate(
            shared | own.model_dump(exclude_none=True) | {"arm": own.arm or name, "movements": movements}
        )

    @property
    def approach_names(self) -> list[str]:
        names = dict.fromkeys([*self.arms, *self.approaches])
        usable = [name for name in names if self.approach(name).movements and not self.approach(name).exit_only]
        return sorted(usable, key=lambda name: self.arms.index(str(self.approach(name).arm)))

    def turn(self, from_arm: str, to_arm: str) -> str:
        """With the arms in clockwise order. Empty where left and right mean nothing, or the road through is unknown."""
        steps = (self.arms.index(to_arm) - self.arms.index(from_arm)) % len(self.arms)
        if not steps:
            return U_TURN
        if len(self.arms) == 4:
            return TURNS[steps - 1]
        if len(self.arms) == 3 and self.major:
            return STRAIGHT if {from_arm, to_arm} == set(self.major) else LEFT if steps == 1 else RIGHT
        return ""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        arms = ", ".join(self.arms)
        for name in (*(self.major or ()), *(each.arm or name for name, each in self.approaches.items())):
            if name not in self.arms:
                raise InputError(note("no-such-arm", name=name, arms=arms))
        if self.major and len(self.arms) < 5 and self.turn(*self.major) != STRAIGHT:
            raise InputError(note("major-not-through"))
        served = [(each.arm, turn) for each in map(self.approach, self.approach_names) for turn in each.movements]
        for arm, turn in served:
            if served.count((arm, turn)) > 1:
                raise InputError(note("movement-twice", arm=arm, turn=turn))
        self._check_signals()
        return self

    def _check_signals(self) -> None:
        if not self.phases:
            for name, each in self.approaches.items():
                if each.arm or each.movements or each.factors:
                    raise InputError(note("only-with-signals", name=name))
            return
        if len(self.phases) < 2 or len({phase.green_s is None for phase in self.phases}) > 1:
            raise InputError(note("phases-incomplete"))
        if self.factors:
            raise InputError(note("factors-by-approach"))
        for name in {name for phase in self.phases for name in phase.green} - set(self.approach_names):
            raise InputError(note("no-such-approach", name=name, approaches=", ".join(self.approach_names)))
        for name, each in self.approaches.items():
            if len(each.phase_shares) not in (0, sum(name in phase.green for phase in self.phases)):
                raise InputError(note("phase-shares", name=name))
