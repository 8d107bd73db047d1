"""python -m videos PRESET OUT.mp4 [--seed N]: a rendered clip, with its site file and truth beside it."""

from pathlib import Path

import click

from videos.render import write_video
from videos.scene import PRESETS, Scene
from videos.truth import junction_text, site_text, trap_crossings, turns


def write_clip(scene: Scene, path: Path) -> None:
    write_video(scene, path)
    path.with_suffix(".toml").write_text((junction_text if scene.crossroads else site_text)(scene))
    (turns if scene.crossroads else trap_crossings)(scene).round(3).to_csv(path.with_suffix(".truth.csv"), index=False)


@click.command()
@click.argument("preset", type=click.Choice(list(PRESETS)))
@click.argument("out", type=click.Path(path_type=Path))
@click.option("--seed", type=int, help="Seeds from 1000 on are used in training.")
def main(preset: str, out: Path, seed: int | None) -> None:
    write_clip(PRESETS[preset]() if seed is None else PRESETS[preset](seed), out)


if __name__ == "__main__":
    main()
