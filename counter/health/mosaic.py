"""Telling a recorder's split screen, which shows several cameras, from one camera's picture."""

import itertools

import numpy as np

from calibration.geometry import Region

MOST_TILES = 4  # across or down
STEP_FACTOR, LEAST_STEP = 2.0, 3  # across a seam, against the steps of brightness beside it
SEAM_SHARE = 0.6  # of its length
SEAM_PX, BESIDE_PX = 2, 6


def tiles_of(luma: np.ndarray) -> list[Region]:
    """Just the whole picture, unless equal tiles meet along straight seams both across and down."""
    edges = [_edges(picture.astype(np.int16)) for picture in (luma, luma.T)]
    if min(map(len, edges)) == 2:
        return [(0, 0, luma.shape[1], luma.shape[0])]
    columns, rows = (list(itertools.pairwise(each)) for each in edges)
    return [(left, top, right, bottom) for top, bottom in rows for left, right in columns]


def _edges(picture: np.ndarray) -> list[int]:
    width = picture.shape[1]
    for count in range(MOST_TILES, 1, -1):
        seams = [round(width * number / count) for number in range(1, count)]
        if seams[0] > SEAM_PX + BESIDE_PX + 1 and all(_is_seam(picture, x) for x in seams):
            return [0, *seams, width]
    return [0, width]


def _is_seam(picture: np.ndarray, x: int) -> bool:
    reach = SEAM_PX + BESIDE_PX
    steps = abs(np.diff(picture[:, x - reach - 1 : x + reach + 1], axis=1))
    beside = np.median(np.hstack([steps[:, :BESIDE_PX], steps[:, -BESIDE_PX:]]), axis=1, keepdims=True)
    stands_out = steps[:, BESIDE_PX:-BESIDE_PX] > STEP_FACTOR * beside + LEAST_STEP
    return bool(stands_out.mean(axis=0).max() >= SEAM_SHARE)
