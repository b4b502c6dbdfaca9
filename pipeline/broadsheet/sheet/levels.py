"""The tones of a sheet: exposure, pale film, and print that shows through from the back."""

from collections.abc import Callable

import cv2
import numpy as np

from broadsheet.sheet import pose
from broadsheet.sheet.cells import Cells, grown, opened, quantile, shrunk, square

PALE = 60  # grey values between paper and ink, below which film is pale
_MENDED_CONTRAST = 150
_MAX_GAIN = 3
_MAX_PALE_GAIN = 8
_WHITE = 235
_GHOST = (0.11, 0.45)  # the contrast of show-through, as a share of that of the print
_LEAST_GHOST = 0.01  # of the scan
_GHOSTS_TRIED = 4


def levelled(grey: np.ndarray) -> np.ndarray:
    """The page with its paper white and its darkest ink black, so that exposure does not matter."""
    height, width = grey.shape
    inner = grey[height // 10 : height - height // 10 : 3, width // 10 : width - width // 10]
    cumulative = np.cumsum(cv2.calcHist([inner], [0], None, [256], [0, 256]))
    ink, paper = np.searchsorted(cumulative, np.array([0.003, 0.95]) * cumulative[-1])
    paper = max(paper, 64)  # below that there is no paper to speak of
    span = max(paper - ink, 255 / _MAX_GAIN)
    return cv2.LUT(grey, np.clip(250 + (np.arange(256) - paper) * 250 / span, 0, 255).astype(np.uint8))


def paper_tones(cells: Cells, sheet: np.ndarray, contrast: float) -> np.ndarray:
    """By cell: the tone that bare paper has nearby, carried on past the sheet's edge and under pictures."""
    inner = shrunk(sheet, 2) if shrunk(sheet, 2).any() else sheet
    lit = cv2.dilate(cells.light * inner, square(15))
    bare = (
        inner
        & (cells.contrast <= cells.grain)
        & (cells.mean > lit - np.float32(0.4 * contrast + cells.grain))
    )
    # Between dense lines no cell is bare, and the lightest pixel has to do, less its noise.
    tone = np.where(bare, cells.mean, cells.light - np.float32(cells.grain / 4))
    weight = np.float32(bare + 0.02 * (inner & (cells.light > lit - np.float32(0.4 * contrast))))
    total, weights = np.float32(1e-7 * quantile(cells.light[inner], 0.5)), np.float32(1e-7)
    for side, share in ((7, 1), (21, 0.02), (81, 4e-4)):
        total = total + share * cv2.blur(tone * weight, (side, side))
        weights = weights + share * cv2.blur(weight, (side, side))
    return np.clip(np.rint(total / weights), 0, 255).astype(np.uint8)


def deepened(grey: np.ndarray, paper: np.ndarray, contrast: float) -> np.ndarray:
    """Pale print made dark. It is measured from the paper around it, or shading would be made dark too."""
    gain = min(_MENDED_CONTRAST / contrast, _MAX_PALE_GAIN)
    return cv2.addWeighted(grey, gain, paper, -gain, _WHITE)


def find_show_through(
    cells: Cells, sheet: np.ndarray, contrast: float, patches_at: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray | None:
    """True for cells that hold only faint print which reads backwards. Faded print reads forwards."""
    strongest = cv2.dilate(cells.contrast, square(3))
    faint = sheet & (strongest < int(_GHOST[1] * contrast))
    marked = faint & (cv2.blur(cells.contrast, (3, 3)) > int(max(cells.grain, _GHOST[0] * contrast)))
    ghosts, cores = np.zeros_like(sheet), shrunk(faint, 2) & opened(marked, 3)
    if np.count_nonzero(cores) < _LEAST_GHOST * sheet.size:
        return None
    _, numbers, stats, _ = cv2.connectedComponentsWithStats((grown(cores, 4) & faint).view(np.uint8))
    for number in 1 + np.argsort(-stats[1:, cv2.CC_STAT_AREA])[:_GHOSTS_TRIED]:
        zone = numbers == number
        if np.count_nonzero(zone & cores) < _LEAST_GHOST * sheet.size:
            break
        if _reads_backwards(cells.places(zone & cores, 48), patches_at):
            ghosts |= grown(zone, 2) & faint
    return ghosts if ghosts.any() else None


def _reads_backwards(places: np.ndarray, patches_at: Callable[[np.ndarray], np.ndarray]) -> bool:
    if pose.chances(patches_at(places[:5]))[:, pose.MIRRORED].mean() < 0.15:  # stains, and most faded print
        return False
    patches = patches_at(places)
    forwards, backwards = (pose.chances(way).mean(axis=0) for way in (patches, patches[..., ::-1]))
    odds = 1.04 if forwards[pose.MIRRORED] > 0.3 else 1.2  # faded print never looks that much mirrored
    return bool(backwards[pose.UPRIGHT] > max(0.35, odds * forwards[pose.UPRIGHT]))
