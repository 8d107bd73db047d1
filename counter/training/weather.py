"""What cheap cameras, recorders, night and rain do to a picture, for the detector to get used to."""

import cv2
import numpy as np


def degrade(picture: np.ndarray, random: np.random.Generator) -> np.ndarray:
    picture = _recolour(picture, random)
    for effect, chance in ((_grey, 0.12), (_night, 0.15), (_rain, 0.05), (_blur, 0.3), (_noise, 0.15), (_jpeg, 0.35)):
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
    tint = np.array([random.uniform(0.6, 1.1), random.uniform(0.85, 1), 1])
    picture = _tone(picture, tint * random.uniform(0.35, 0.9), random.uniform(1.1, 2))
    height, width = picture.shape[:2]
    glare = np.zeros((height // 4 + 1, width // 4 + 1, 3), np.uint8)
    for _ in range(random.integers(0, 6)):
        colour = ((255, 255, 255), (40, 40, 255), (150, 220, 255))[random.integers(3)]
        centre = (int(random.integers(glare.shape[1])), int(random.integers(glare.shape[0])))
        cv2.circle(glare, centre, int(random.integers(1, 4)), colour, -1)
    return cv2.add(picture, cv2.resize(cv2.GaussianBlur(glare, (0, 0), 1.5), (width, height)))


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
