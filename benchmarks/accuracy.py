"""How well we count and time: python -m benchmarks.accuracy ../shared WORK [SECTION ...]

WORK keeps the degraded and rendered clips, and the peers' counts, between runs. The peers need the extra `peers`.
"""

import itertools
import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from statistics import harmonic_mean
from typing import Any

import click
import numpy as np
import pandas as pd

from analysis.base.errors import InputError
from analysis.base.units import KMH_PER_MPS
from benchmarks import footage, junctions, rendered, roadside
from benchmarks.scoring import (
    GROUPS,
    OURS,
    Rows,
    Tally,
    clips,
    count_afresh,
    peer_command,
    print_heading,
    print_row,
    reported,
    shared_tool,
    tally,
)
from counter.measure.certainty import DOUBTFUL
from videos.scene import Scene, any_camera, stop_and_go, trap_100, trap_200

RENDERED_SEEDS, CAMERA_SEEDS = (4, 5), range(1, 9)  # used neither in training nor in tuning
TRAP_SCENES: dict[str, Callable[[int], Scene]] = {
    "100": trap_100,
    "100-stopping": lambda seed: stop_and_go(trap_100(seed)),
    "200": trap_200,
    "200-stopping": lambda seed: stop_and_go(trap_200(seed)),
}
WALKERS = ("walkers", "campus")  # clips in which nearly all who cross the line are on foot
AUTOBAHN_CALIBRATION = Path(__file__).with_name("autobahn-calibration.toml")


def _of(by_clip: dict[Path, Rows], paths: Iterable[Path]) -> dict[Path, Rows]:
    return {path: by_clip[path] for path in paths}


def _sum(counts: Tally, outcome: str) -> int:
    return sum(count for (_, its), count in counts.items() if its == outcome)


def _print_programs(shared: Path, programs: dict[str, dict[Path, Rows]]) -> None:
    score = shared_tool(shared, "score")
    print_heading(
        "Program",
        "F1",
        *(f"F1 of {group}" for group in GROUPS),
        "Right / true, + extra",
        "Three-wheelers",
        "Extra among walkers",
    )
    for program, by_clip in programs.items():
        totals = [tally(shared, by_clip), *(tally(shared, _of(by_clip, clips(shared, [group]))) for group in GROUPS)]
        three = tally(shared, by_clip, lambda true: true["class"] == "MC" and "rickshaw" in true.get("kind", ""))
        walkers = tally(shared, _of(by_clip, [path for path in by_clip if path.stem in WALKERS]))
        print_row(
            program,
            *(f"{score.f1(total):.3f} (MC {score.f1(total, ('MC',)):.3f})" for total in totals),
            score.describe(totals[0]),
            f"{_sum(three, 'right')}/{_sum(three, 'right') + _sum(three, 'missed')}",
            _sum(walkers, "extra"),
        )


def counting(shared: Path, work: Path) -> None:
    by_clip, score = reported(shared, clips(shared)), shared_tool(shared, "score")
    print_heading("Clip", "F1", "Right / true, + extra")
    for path in by_clip:
        counts = tally(shared, _of(by_clip, [path]))
        print_row(path.stem, f"{score.f1(counts):.3f}", score.describe(counts))
    _print_programs(shared, {"`count`": by_clip})
    certainties = [float(row["certainty"]) for rows in by_clip.values() for row in rows]
    wrong = _sum(tally(shared, by_clip), "extra")
    print_heading("Crossings", "Number", "Wrong")
    for name, limit in (
        ("all", np.inf),
        ("least certain fifth", np.quantile(certainties, 0.2)),
        ("doubtful", DOUBTFUL),
    ):
        others = {path: [row for row in rows if float(row["certainty"]) >= limit] for path, rows in by_clip.items()}
        print_row(name, sum(each < limit for each in certainties), wrong - _sum(tally(shared, others), "extra"))


def accurate(shared: Path, work: Path) -> None:
    _print_programs(shared, {"`count --accurate`": reported(shared, clips(shared), f"{OURS} --accurate")})


def peers(shared: Path, work: Path) -> None:
    programs: dict[str, dict[Path, Rows]] = {"objectcounter": {}, "linezone": {}}
    for (peer, by_clip), path in itertools.product(programs.items(), clips(shared)):
        if not (kept := work / f"{peer}-{path.stem}.json").exists():
            kept.write_text(json.dumps(reported(shared, [path], peer_command(peer, shared))[path]))
        by_clip[path] = json.loads(kept.read_text())
    _print_programs(shared, programs)


def degraded(shared: Path, work: Path) -> None:
    score = shared_tool(shared, "score")
    print_heading("Clips", "F1", "MC F1", "Worst clip", "Right / true, + extra")
    for name, variant in footage.VARIANTS.items():
        folder = work / name.replace(" ", "-")
        truths = [footage.write_variant(clip, variant, folder) for clip in clips(shared, ["clips"])]
        by_clip = [tally(shared, reported(shared, [truth])) for truth in truths]
        total = sum(by_clip, Tally())
        figures = score.f1(total), score.f1(total, ("MC",)), min(map(score.f1, by_clip))
        print_row(name, *(f"{figure:.3f}" for figure in figures), score.describe(total))


def traps(shared: Path, work: Path) -> None:
    score_trap = shared_tool(shared, "score_trap")
    print_heading("Real trap", "Result")
    for path in sorted((shared / "traps").glob("*.json")):
        truth = json.loads(path.read_text())
        timed = score_trap.timed_at_first_line(OURS, shared / "clips" / truth["video"], truth["lines"])
        print_row(path.stem, score_trap.describe(score_trap.paired_times(truth, timed), len(truth["passages"])))
    survey = count_afresh(shared / "clips" / "autobahn.mp4", site=AUTOBAHN_CALIBRATION)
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


def painted(shared: Path, work: Path) -> None:
    def means(video: Path, truth: dict[str, Any]) -> pd.DataFrame:
        speeds = count_afresh(video, lines=truth["lines"], trap_m=truth.get("length_m", 30)).speeds
        assert speeds is not None
        return speeds.query("vehicle_class == 'all'").dropna(subset="space_mean_kmh").set_index("direction")

    print_heading("Real trap", "Painted over", "Direction", "Against the clear result", "Timed", "Seen")
    for name in ("jakarta", "autobahn"):
        truth = json.loads((shared / "traps" / f"{name}.json").read_text())
        clip, (near_y, far_y) = shared / "clips" / truth["video"], (line[1] for line in truth["lines"])
        clear_kmh, reach = means(clip, truth)["space_mean_kmh"], (near_y - far_y) // 8
        for what, top in (("band", far_y - reach), ("all-beyond", 0)):
            video = footage.write_painted(clip, range(top, far_y + reach), work / f"{name}-{what}.mp4")
            for direction, row in means(video, truth).iterrows():
                error = row["space_mean_kmh"] / clear_kmh[direction] - 1
                print_row(name, what, direction, f"{error:+.1%}", row["n"], f"{row['seen_share']:.0%}")


def rendered_traps(shared: Path, work: Path) -> None:
    print_heading(
        "Rendered trap",
        "Seed",
        "Calibrated",
        "Timed",
        "Their median error",
        "Their space mean",
        "Space mean",
        "Each direction",
        "Density",
    )
    for (name, make), seed in itertools.product(TRAP_SCENES.items(), RENDERED_SEEDS):
        scene = replace(make(seed), fps=8, duration_s=90)
        for calibrated, survey in rendered.surveys_of(scene, name, work):
            score = rendered.score_trap(scene, survey)
            means = (f"{error:+.1%}" for error in (score.timed_mean_error, score.space_mean_error))
            each = " ".join(f"{error:+.1%}" for error in score.direction_errors)
            timed = f"{score.timed_share:.0%}", f"{score.median_error:.1%}"
            print_row(name, seed, calibrated, *timed, *means, each, f"{score.density_error:+.1%}")


def self_calibration(shared: Path, work: Path) -> None:
    print_heading("Self-calibrated", "Space-mean error", "Stated")
    truth = json.loads((shared / "traps" / "autobahn.json").read_text())
    video = shared / "clips" / truth["video"]
    true_kmh = harmonic_mean([KMH_PER_MPS * truth["length_m"] / each["travel_s"] for each in truth["passages"]])
    survey = count_afresh(video, lines=truth["lines"][:1], self_calibrate=True)
    error = harmonic_mean(survey.vehicles["speed_kmh"].dropna()) / true_kmh - 1
    print_row("autobahn", f"{error:+.1%}", f"{survey.site.scale_error:.0%}")
    for scene in map(any_camera, CAMERA_SEEDS):
        camera = scene.camera
        name = f"rendered, {camera.height_m:.0f} m up, {abs(camera.side_m):.0f} m aside, f = {camera.focal_px:.0f}"
        try:
            error, stated = rendered.self_calibration_errors(scene, "any-camera", work)
            print_row(name, f"{error:+.1%}", f"{stated:.0%}")
        except InputError as refusal:
            print_row(name, "refused", refusal.cause)


SECTIONS = {
    "counting": counting,
    "accurate": accurate,
    "peers": peers,
    "degraded": degraded,
    "traps": traps,
    "painted": painted,
    "rendered": rendered_traps,
    "self-calibration": self_calibration,
    "roadside": roadside.real_clips,
    "streets": roadside.rendered_streets,
    "junctions": junctions.real_junctions,
    "turns": junctions.rendered_junctions,
}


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
