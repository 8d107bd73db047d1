"""What cheap cameras, recorders, low sun, night and rain do to a picture, for the detector to get used to."""

import cv2
import numpy as np

from counter.detection.boxes import centres, extents
from counter.detection.kinds import HV, LV, MC
from counter.training.labels import CLASS_OF_LABEL

LAMP_PLACES = {LV: (-0.28, 0.28), HV: (-0.3, 0.3), MC: (0,)}  # in widths of the box, from its middle


def degrade(picture: np.ndarray, labels: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """`labels` are rows of box, in pixels, and label."""
    picture = _recolour(picture, random)
    if random.random() < 0.18:
        picture = _night(picture, random)
        picture = _lamps_lit(picture, labels, random) if random.random() < 0.7 else picture
        if random.random() < 0.4:  # a long exposure
            picture = cv2.filter2D(picture, -1, _streak(int(random.choice([5, 7, 9])), random.uniform(0, 180)))
    elif random.random() < 0.2:
        picture = _low_sun(picture, labels, random)
    effects = ((_grey, 0.1), (_rain, 0.05), (_blur, 0.3), (_analogue, 0.17), (_noise, 0.15), (_jpeg, 0.3))
    for effect, chance in effects:
        if random.random() < chance:
            picture = effect(picture, random)
    return picture


def _tone(picture: np.ndarray, gains: np.ndarray, gamma: float, lift: float = 0) -> np.ndarray:
    curve = (np.linspace(0, 1, 256)[:, None] ** gamma * gains * (1 - lift) + lift) * 255
    return cv2.LUT(picture, curve.clip(0, 255).astype(np.uint8)[None])


def _recolour(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    if random.random() < 0.15:  # a vehicle's colour says nothing of its class
        picture = np.ascontiguousarray(picture[:, :, random.permutation(3)])
    saturation = random.uniform(0.5, 1.7)
    picture = cv2.addWeighted(picture, saturation, _grey(picture, random), 1 - saturation, 0)
    gains = random.uniform(0.75, 1.3) * random.uniform(0.93, 1.07, 3)
    return _tone(picture, gains, np.exp(random.uniform(-0.35, 0.45)), max(0, random.uniform(-0.25, 0.15)))


def _grey(picture: np.ndarray, _: np.random.Generator) -> np.ndarray:
    return cv2.cvtColor(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR)


def _night(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Dim, tinted by street lamps, with glare here and there."""
    tint = np.array([random.uniform(0.6, 1.1), random.uniform(0.8, 1), 1])
    picture = _tone(picture, tint * random.uniform(0.35, 0.9), random.uniform(1.1, 2), max(0, random.normal(0, 0.15)))
    height, width = picture.shape[:2]
    glare = np.zeros((height // 4 + 1, width // 4 + 1, 3), np.uint8)
    for _ in range(random.integers(0, 6)):
        colour = ((255, 255, 255), (40, 40, 255), (150, 220, 255))[random.integers(3)]
        centre = (int(random.integers(glare.shape[1])), int(random.integers(glare.shape[0])))
        cv2.circle(glare, centre, int(random.integers(1, 4)), colour, -1)
    return cv2.add(picture, cv2.resize(cv2.GaussianBlur(glare, (0, 0), 1.5), (width, height)))


def _low_sun(picture: np.ndarray, labels: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Long shadows, which are no part of a box, and often highlights that burn out."""
    shade, angle = np.zeros(picture.shape[:2], np.uint8), random.uniform(0, 2 * np.pi)
    reach = random.uniform(0.4, 1.3) * np.array([np.cos(angle), 0.8 * np.sin(angle)])
    for box in labels[:, :4]:
        size = extents(box)
        foot = centres(box) + size * (0, 0.25)
        outline = cv2.ellipse2Poly(foot.astype(int).tolist(), (size * (0.45, 0.25)).astype(int).tolist(), 0, 0, 360, 45)
        cv2.fillConvexPoly(shade, cv2.convexHull(np.vstack([outline, outline + reach * size[1]]).astype(np.int32)), 255)
    for box in labels[:, :4]:
        middle, size = centres(box), extents(box)
        cv2.ellipse(shade, middle.astype(int).tolist(), (0.5 * size).astype(int).tolist(), 0, 0, 360, 0, -1)
    light = 1 - cv2.GaussianBlur(shade, (0, 0), 1.2)[..., None] * np.float32(random.uniform(0.45, 0.8) / 255)
    picture = (picture * light).astype(np.uint8)
    return (
        _tone(picture, np.full(3, random.uniform(1.3, 2.6)), random.uniform(1.1, 1.9))
        if random.random() < 0.6
        else picture
    )


def _analogue(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """An old recorder's small picture, enlarged: sharpened edges, the comb of two fields, and blotches of colour."""
    shrink = random.uniform(0.38, 0.75)
    small = cv2.resize(picture, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    halo = random.uniform(0, 1.5)
    small = cv2.addWeighted(small, 1 + halo, cv2.GaussianBlur(small, (0, 0), 1), -halo, 0)
    small[::2] = np.roll(small[::2], random.integers(-1, 2), axis=1)
    height, width = small.shape[:2]
    streaks = random.normal(0, random.uniform(1, 7), (height, width // 4 + 1, 1))
    blotches = random.normal(0, random.uniform(0, 5), (height // 6 + 1, width // 6 + 1, 3))
    noise = cv2.resize(streaks, (width, height))[..., None] + cv2.resize(blotches, (width, height))
    return cv2.resize((small + noise).clip(0, 255).astype(np.uint8), picture.shape[1::-1])


def _lamps_lit(picture: np.ndarray, labels: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Head or tail lamps on the motor vehicles, smeared by a long exposure. Often they are all that shows."""
    lamps = np.zeros(picture.shape, np.uint8)
    slant, smear, bloom = random.normal(0, 0.5), random.normal(0, 0.06, 2), random.uniform(0.04, 0.13)
    for *box, label in labels:
        width, height = extents(np.array(box))
        colour = ((255, 255, 255), (215, 240, 255), (70, 70, 255), (170, 170, 255))[random.integers(4)]
        middle = np.array([box[0] + width * (0.5 + 0.2 * slant), box[1] + height * random.uniform(0.55, 0.8)])
        for place in LAMP_PLACES.get(CLASS_OF_LABEL[int(label)], ()):
            centre = middle + place * width * np.array([1 - 0.3 * abs(slant), -0.2 * slant])
            start, end = ((centre + side * smear * width).astype(int).tolist() for side in (-1, 1))
            cv2.line(lamps, start, end, colour, max(2, round(2 * bloom * min(width, height))))
    halo = cv2.GaussianBlur(lamps, (0, 0), random.uniform(2, 6))
    return cv2.add(picture, cv2.addWeighted(cv2.GaussianBlur(lamps, (0, 0), 0.9), 1, halo, random.uniform(0.5, 2), 0))


def _streak(length_px: int, degrees: float) -> np.ndarray:
    kernel = np.zeros((length_px, length_px), np.float32)
    kernel[length_px // 2] = 1
    turn = cv2.getRotationMatrix2D((length_px // 2, length_px // 2), degrees, 1)
    turned = cv2.warpAffine(kernel, turn, (length_px, length_px))
    return turned / turned.sum()


def _rain(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    drops = (random.random(picture.shape[:2]) < 0.01).astype(np.float32) * 700
    streaks = cv2.filter2D(drops, -1, _streak(11, random.uniform(65, 115))).clip(0, 255).astype(np.uint8)
    return cv2.add(_tone(picture, np.full(3, 0.85), 1, 0.15), cv2.cvtColor(streaks, cv2.COLOR_GRAY2BGR))


def _blur(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    if random.random() < 0.4:
        return cv2.filter2D(picture, -1, _streak(int(random.choice([3, 5, 7])), random.uniform(0, 180)))
    shrink = random.uniform(0.4, 0.8)
    small = cv2.resize(picture, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    return cv2.resize(_jpeg(small, random) if random.random() < 0.5 else small, picture.shape[1::-1])


def _noise(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    noise = random.standard_normal((*picture.shape[:2], 1), np.float32) * random.uniform(2, 9)
    return (picture + noise).clip(0, 255).astype(np.uint8)


def _jpeg(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    _, content = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(15, 70))])
    return np.asarray(cv2.imdecode(content, cv2.IMREAD_COLOR))
