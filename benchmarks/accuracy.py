"""How well we count and time: python -m benchmarks.accuracy ../shared WORK [SECTION ...]

WORK keeps the degraded and rendered clips between runs. The section `peers` needs the extra `peers`.
"""

import json
import tempfile
from collections import Counter
from pathlib import Path

import click
import numpy as np

from benchmarks import footage, rendered
from benchmarks.scoring import OURS, clips, peer_command, print_heading, print_row, shared_tool, tallies
from counter import count_video
from videos.scene import trap_100, trap_200

RENDERED_SEED = 2
AUTOBAHN_CALIBRATION = Path(__file__).with_name("autobahn-calibration.toml")


def _summary(shared: Path, by_clip: dict[str, Counter[tuple[str, str]]]) -> tuple[str, ...]:
    score, total = shared_tool(shared, "score"), sum(by_clip.values(), Counter())
    figures = score.f1(total), score.f1(total, ("MC",)), min(map(score.f1, by_clip.values()))
    return *(f"{figure:.3f}" for figure in figures), score.describe(total)


def _heading(first: str) -> None:
    print_heading(first, "F1", "MC F1", "Worst clip", "Right / true, + extra")


def counting(shared: Path, work: Path) -> None:
    by_clip, score = tallies(shared, clips(shared)), shared_tool(shared, "score")
    print_heading("Clip", "F1", "Right / true, + extra")
    for name, tally in by_clip.items():
        print_row(name, f"{score.f1(tally):.3f}", score.describe(tally))
    _heading("Program")
    print_row("`count`", *_summary(shared, by_clip))
    print_row("`count --accurate`", *_summary(shared, tallies(shared, clips(shared), f"{OURS} --accurate")))


def peers(shared: Path, work: Path) -> None:
    _heading("Program")
    for peer in ("objectcounter", "linezone"):
        print_row(peer, *_summary(shared, tallies(shared, clips(shared), peer_command(peer, shared))))


def degraded(shared: Path, work: Path) -> None:
    _heading("Clips")
    for name, variant in footage.VARIANTS.items():
        truths = [footage.write_variant(clip, variant, work / name.replace(" ", "-")) for clip in clips(shared)]
        print_row(name, *_summary(shared, tallies(shared, truths)))


def traps(shared: Path, work: Path) -> None:
    score_trap = shared_tool(shared, "score_trap")
    print_heading("Real trap", "Result")
    for path in sorted((shared / "traps").glob("*.json")):
        truth = json.loads(path.read_text())
        reported = score_trap.timed_at_first_line(OURS, shared / "clips" / truth["video"], truth["lines"])
        print_row(path.stem, score_trap.describe(score_trap.paired_times(truth, reported), len(truth["passages"])))
    with tempfile.TemporaryDirectory() as out:
        survey = count_video(shared / "clips" / "autobahn.mp4", out, site=AUTOBAHN_CALIBRATION)
    if ground := survey.site.ground:
        print_row(
            "autobahn, length by the calibration against 91 m",
            f"{ground.distance_between(*survey.site.segments):.1f} m",
        )
    whole = survey.vehicles[survey.vehicles["distance_m"] == survey.site.traps[0].length_m]
    for line, rows in whole.dropna(subset="spot_speed_kmh").groupby("line"):
        errors = rows["spot_speed_kmh"] / rows["speed_kmh"] - 1
        result = f"{len(rows)} vehicles, mean {errors.mean():+.3f}, median size {np.median(abs(errors)):.3f}"
        print_row(f"autobahn, spot speed at the {line} line against trap speed", result)


def rendered_traps(shared: Path, work: Path) -> None:
    print_heading("Rendered trap", "Calibrated", "Vehicles", "Timed", "Mean error, km/h", "Space-mean error")
    for scene in (trap_100(RENDERED_SEED), trap_200(RENDERED_SEED)):
        surveys = {word: rendered.survey_scene(scene, word == "yes", work) for word in ("no", "yes")}
        for which, only in (("in all", None), ("in view", rendered.in_view(scene))):
            for calibrated, vehicles in surveys.items():
                result = rendered.score_trap(scene, vehicles, only)
                figures = f"{result.timed_share:.0%}", f"{result.mean_error_kmh:.2f}", f"{result.space_mean_error:+.1%}"
                print_row(f"{scene.trap_length_m:g} m", calibrated, f"{result.vehicles} {which}", *figures)


SECTIONS = {"counting": counting, "peers": peers, "degraded": degraded, "traps": traps, "rendered": rendered_traps}


@click.command(help=__doc__)
@click.argument("shared", type=click.Path(exists=True, path_type=Path))
@click.argument("work", type=click.Path(path_type=Path))
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
def main(shared: Path, work: Path, sections: tuple[str, ...]) -> None:
    work.mkdir(parents=True, exist_ok=True)
    for section in sections or SECTIONS:
        SECTIONS[section](shared, work)


if __name__ == "__main__":
    main()
