"""Lines and strong edges by the Hough transform (section 2.4). Lengths are the paper's, reduced by 1/4."""

from collections.abc import Iterator

import cv2
import numpy as np
from skimage.transform import hough_line, hough_line_peaks

from broadsheet.regions.morphology import dilated

PEAKS, PEAK_SHARE = 30, 0.2
SHORTEST, GAP = 75, 4
_CANNY = (60, 150)
_ANGLES = np.radians(np.arange(-90, 90, 0.5))
_DRAWN_WIDTH = 3  # an edge lies beside its line's ink


def find_lines(contrast: np.ndarray) -> np.ndarray:
    _, contours, stats, _ = cv2.connectedComponentsWithStats(cv2.Canny(contrast, *_CANNY))
    long = np.hypot(stats[:, cv2.CC_STAT_WIDTH], stats[:, cv2.CC_STAT_HEIGHT]) >= SHORTEST
    edges, lines = long[contours] & (contours > 0), np.zeros(contrast.shape, np.uint8)
    if edges.any():
        votes, angles, distances = hough_line(edges, _ANGLES)
        peaks = hough_line_peaks(votes, angles, distances, 3, 3, PEAK_SHARE * votes.max(), PEAKS)
        near = dilated(edges, 3, 3)
        for _, angle, distance in zip(*peaks):
            for start, end in segments(near, angle, distance):
                cv2.line(lines, start, end, 1, _DRAWN_WIDTH)
    return lines.view(bool)


def segments(edges: np.ndarray, angle: float, distance: float) -> Iterator[tuple[list[int], list[int]]]:
    """The long stretches of the line x cos θ + y sin θ = ρ that lie on edges, with short gaps bridged."""
    steps = np.arange(-sum(edges.shape), sum(edges.shape))[:, None]
    cos, sin = np.cos(angle), np.sin(angle)
    points = np.rint(distance * np.array([cos, sin]) + steps * np.array([-sin, cos])).astype(int)
    points = points[((points >= 0) & (points < edges.shape[::-1])).all(axis=1)]
    hits = np.flatnonzero(edges[points[:, 1], points[:, 0]])
    for run in np.split(hits, np.flatnonzero(np.diff(hits) > GAP) + 1):
        if len(run) and run[-1] - run[0] >= SHORTEST:
            yield points[run[0]].tolist(), points[run[-1]].tolist()
