"""Pointing at the picture of the setup page."""

import numpy as np

CLIP_SIZE = (480, 270)


def on_screen(page, point):
    """Where a pixel of the clip is, with the whole picture in view."""
    box = page.locator("#stage").bounding_box()
    corner, size = np.array([box["x"], box["y"]]), np.array([box["width"], box["height"]])
    zoom = min((size - 20) / CLIP_SIZE)
    return (corner + size / 2 + (point - np.divide(CLIP_SIZE, 2)) * zoom).tolist()


def click(page, *points):
    for point in points:
        page.mouse.click(*on_screen(page, point))


def drag(page, start, end):
    page.mouse.move(*on_screen(page, start))
    page.mouse.down()
    page.mouse.move(*on_screen(page, end), steps=3)
    page.mouse.up()
