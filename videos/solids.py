"""Convex solids, gathered into a shaded polygon model."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

Colour = tuple[int, int, int]  # blue, green, red
Span = tuple[float, float]

TO_SUN = np.array([-0.3, -0.25, 0.92])
FACES = {
    "rear": (0, 1, 5, 4),
    "right": (1, 2, 6, 5),
    "front": (2, 3, 7, 6),
    "left": (3, 0, 4, 7),
    "top": (4, 5, 6, 7),
}
CORNERS = 8  # shorter polygons repeat their last corner, so that a model is one array
_TURN = np.linspace(0, 2 * np.pi, CORNERS, endpoint=False)
OCTAGON = np.column_stack([np.cos(_TURN), np.sin(_TURN)])


@dataclass(frozen=True, eq=False)
class Model:
    """Polygons in painting order, standing on z = 0 and centred on x = 0, with the near end at y = 0."""

    polygons_m: np.ndarray
    corner_counts: list[int]
    normals: np.ndarray
    areas_m2: np.ndarray
    colours: list[list[int]]
    width_m: float
    length_m: float
    height_m: float


class Solid:
    """A box whose top may differ from its base, facing +y. Solids of a higher layer are painted later."""

    def __init__(
        self,
        layer: int,
        colour: Colour,
        width: float | Span,
        y: Span,
        z: Span,
        top_y: Span | None = None,
        x: float = 0.0,
    ) -> None:
        widths = width if isinstance(width, tuple) else (width, width)
        self.layer = layer
        self.corners = np.array(
            [
                (x + side * across / 2, ends[end], height)
                for across, ends, height in zip(widths, (y, top_y or y), z, strict=True)
                for side, end in ((-1, 0), (1, 0), (1, 1), (-1, 1))
            ]
        )
        self.polygons = [(self.corners[list(face)], colour) for face in FACES.values()]

    def moved(self, x: float) -> "Solid":
        """Shift it across the road."""
        self.corners = self.corners + np.array([x, 0, 0])
        self.polygons = [(outline + np.array([x, 0, 0]), colour) for outline, colour in self.polygons]
        return self

    def paint(self, faces: str, colour: Colour, along: Span, up: Span, *, rounded: bool = False) -> "Solid":
        """Add a patch to each named face. Spans are shares of the face; on the sides they run rear to front."""
        unit = (OCTAGON + 1) / 2 if rounded else np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
        for face in faces.split():
            start, end = (1 - along[1], 1 - along[0]) if face == "left" else along
            u, v = start + unit[:, :1] * (end - start), up[0] + unit[:, 1:] * (up[1] - up[0])
            a, b, c, d = self.corners[list(FACES[face])]
            self.polygons.append(((a + u * (b - a)) * (1 - v) + (d + u * (c - d)) * v, colour))
        return self


def assemble(solids: list[Solid], *, facing_camera: bool) -> Model:
    """Turn the solids to their heading, shade them, and order them for a camera above and at lower y."""
    turn = np.array([-1, -1, 1] if facing_camera else [1, 1, 1])
    ordered = sorted(solids, key=lambda solid: (solid.layer, -turn[1] * solid.corners[:, 1].mean()))
    outlines, colours = zip(*(polygon for solid in ordered for polygon in solid.polygons), strict=True)
    polygons = np.array([outline[np.minimum(np.arange(CORNERS), len(outline) - 1)] for outline in outlines]) * turn
    polygons[..., 1] -= polygons[..., 1].min()
    area_vectors = np.cross(polygons, np.roll(polygons, -1, axis=1)).sum(axis=1) / 2
    areas = np.linalg.norm(area_vectors, axis=1)
    normals = area_vectors / areas[:, None]
    shaded = (np.array(colours) * (0.72 + 0.33 * normals @ TO_SUN)[:, None]).clip(0, 255).astype(int)
    width, length, height = np.ptp(polygons, axis=(0, 1)).tolist()
    return Model(polygons, [len(each) for each in outlines], normals, areas, shaded.tolist(), width, length, height)


@lru_cache(maxsize=1024)
def turned(model: Model, left_deg: int) -> Model:
    """Its shading and its order of painting stay."""
    cos, sin = np.cos(np.radians(left_deg)), np.sin(np.radians(left_deg))
    rotation = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    polygons = (model.polygons_m - (0, model.length_m / 2, 0)) @ rotation
    polygons[..., 1] -= polygons[..., 1].min()
    width, length, _ = np.ptp(polygons, axis=(0, 1)).tolist()
    return replace(model, polygons_m=polygons, normals=model.normals @ rotation, width_m=width, length_m=length)
