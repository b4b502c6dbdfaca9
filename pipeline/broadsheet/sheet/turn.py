"""Polarity and quarter turns, from the pose of patches all over the page. In doubt, a page stays as it is."""

from dataclasses import dataclass

import cv2
import numpy as np

from broadsheet.sheet import pose
from broadsheet.sheet.cells import Cells, quantile, shrunk
from broadsheet.sheet.typesize import lines_per_page

Way = tuple[bool, int]  # whether a negative, and the quarters clockwise that set the print upright

_GLANCES = (12, 32)  # patches: most pages are plainly upright after so many
_LOOK = 80  # and for a page that has to be tried every way
_PLAIN_ODDS = 4
_TRIED_LINES = (220, 120, 65, 35)  # to the long side, where the type's size may have been mistaken
_LEAST_PRINT = 5  # patches' worth
_LEGIBLE = 0.4  # the chance of upright from which letters count as made out
_TURN_ODDS = 4  # how much likelier than the page as it lies a negative, or a page on its side, must be
# Shares of the vote on which end is up: to turn a page over, and below which the end taken is in doubt.
_OVERTURN, _SURE = 0.66, 0.58
_UPRIGHT = [pose.UPRIGHT, pose.VERTICAL]


@dataclass(frozen=True, eq=False)
class Turn:
    pitch: float  # at which the print was best read, in pixels
    places: np.ndarray  # (x, y) of patches that hold print; none if the page shows none
    negative: bool = False
    turns: int = 0
    rival: Way | None = None  # that may be right instead
    vertical: bool = False  # the writing runs in columns
    mirrored: bool = False
    legible: bool = False

    def patches(self, grey: np.ndarray, places: np.ndarray, pitch: float | None = None) -> np.ndarray:
        """Patches of the scan, with the print set upright and dark."""
        return _laid(pose.patches_at(grey, places, pitch or self.pitch), self.negative, self.turns)


def find_turn(grey: np.ndarray, cells: Cells, lines: float | None) -> Turn:
    """`lines` is the count of lines to the long side, as measured on the page as it lies."""
    pitch = max(grey.shape) / (lines or _TRIED_LINES[1])
    busy = cv2.blur(cells.contrast, (3, 3))
    places = cells.places(shrunk(busy > max(cells.grain, int(0.45 * quantile(busy, 0.97))), 1), _LOOK)
    if (printed := _plainly_upright(grey, places, pitch)) is not None:
        return Turn(pitch, printed, legible=True)
    # Pale print may lie on cloth that has more contrast than it has.
    places = np.vstack([places, cells.places(shrunk(busy > cells.grain, 1), _LOOK)])
    return _try_every_way(grey, places[np.argsort(np.arange(len(places)) % _LOOK, kind="stable")], pitch)


def _plainly_upright(grey: np.ndarray, places: np.ndarray, pitch: float) -> np.ndarray | None:
    """The places that hold print, if a glance shows that the page is right."""
    found = np.empty((0, pose.CLASSES))
    for count in (*_GLANCES, _LOOK):
        found = np.vstack([found, pose.chances(pose.patches_at(grey, places[len(found) : count], pitch))])
        votes, printed = found.sum(axis=0), places[: len(found)][found[:, pose.NO_PRINT] < 0.5]
        others = votes[[pose.SIDEWAYS, pose.NEGATIVE, pose.VERTICAL]].max()
        if votes[pose.UPRIGHT] < max(_LEAST_PRINT, _LEGIBLE * len(printed), _PLAIN_ODDS * others):
            continue
        if votes[pose.UPRIGHT] > _PLAIN_ODDS * votes[pose.UPSIDE_DOWN]:
            return printed
        if count > _GLANCES[0] and _head_up(pose.patches_at(grey, printed, pitch)) > _SURE:
            return printed
    return None


def _try_every_way(grey: np.ndarray, places: np.ndarray, pitch: float) -> Turn:
    first = pose.chances(pose.patches_at(grey, places, pitch))
    printed = 1 - first[:, pose.NO_PRINT]
    if printed.sum() < _LEAST_PRINT / 2:
        return Turn(pitch, places[:0])
    places = places[printed >= min(0.5, np.quantile(printed, 0.7))][:_LOOK]
    negative = bool(first[:, pose.NEGATIVE].sum() > 0.6 * printed.sum())
    negative = negative and _mostly_dark(pose.patches_at(grey, places, pitch))
    pitch, as_it_lies = _best_size(grey, places[:16], pitch, negative)

    # The same patches are judged in each pose, so the model can favour none.
    patches = pose.patches_at(grey, places, pitch)
    found = _each_way(patches, negative)
    scores = _upright(found)
    level, sideways = max(scores[::2].sum(), as_it_lies), scores[1::2].sum()
    printed = 1 - found[int(scores.argmax()), :, pose.NO_PRINT]
    if printed.sum() < _LEAST_PRINT or not (printed > 0.5).any():
        return Turn(pitch, places[:0])
    scant = (printed > 0.5).sum() < 2 * _LEAST_PRINT  # a dark photograph's glints can pass for a few letters
    if negative and (scant or max(level, sideways) < _TURN_ODDS * _upright(_each_way(patches, False)).max()):
        return Turn(pitch, places[:0], rival=(True, int(scores.argmax())))
    # Writing in columns is easily taken for lines on their side, and the other way round.
    square_script = found[..., pose.VERTICAL].mean(axis=1).max() > 0.1
    turns = int(sideways > _TURN_ODDS * level * (1 + 2 * square_script) and sideways > 0.3 * printed.mean())
    turns, rival = _which_end(patches[printed > 0.5], negative, turns, scores)
    if not turns and sideways > 1.5 * level:
        rival = negative, 1 + 2 * int(scores[3] > scores[1])
    votes = found[turns].mean(axis=0)
    return Turn(
        pitch,
        places[printed > 0.5],
        negative,
        turns,
        rival,
        vertical=bool(votes[pose.VERTICAL] > max(votes[pose.UPRIGHT], 0.1)),
        mirrored=bool(votes[pose.MIRRORED] > max(1.5 * scores.max(), _LEGIBLE)),
        legible=bool(scores[turns] > _LEGIBLE),
    )


def _mostly_dark(patches: np.ndarray) -> bool:
    """Print has more paper than ink. Hollow letters look like light ones, but their patches are light."""
    tones = patches.reshape(len(patches), -1)
    return bool(np.median(tones.mean(axis=1) - np.quantile(tones, (0.03, 0.97), axis=1).mean(axis=0)) < 0)


def _best_size(grey: np.ndarray, places: np.ndarray, measured: float, negative: bool) -> tuple[float, float]:
    """The pitch at which one way stands out most, and the best score of print that plainly reads as it lies.

    Such print, of any size, speaks for the page: a headline over a table on its side, for instance.
    """
    sizes = [measured]
    for lines in (lines_per_page(cv2.transpose(grey)), *_TRIED_LINES):
        if lines and np.abs(np.log(max(grey.shape) / lines / np.array(sizes))).min() > 0.25:
            sizes.append(max(grey.shape) / lines)
    scores = np.array([_upright(_each_way(pose.patches_at(grey, places, size), negative)) for size in sizes])
    clarity = np.abs(scores[:, ::2].sum(axis=1) - scores[:, 1::2].sum(axis=1)) + np.ptp(scores, axis=1)
    plain = scores[:, 0] > np.maximum(_LEGIBLE, 2 * scores[:, 1:].max(axis=1))
    return sizes[int(clarity.argmax())], float(scores[plain, 0].max(initial=0))


def _which_end(patches: np.ndarray, negative: bool, turns: int, scores: np.ndarray) -> tuple[int, Way | None]:
    """`turns`, or half a turn more, and the other of the two if it may be right too."""
    share = _head_up(_laid(patches, negative, turns))
    if turns:  # a page on its side has no claim to either end
        over, doubt = share < 0.5, max(share, 1 - share) < _SURE
    else:
        over = 1 - share > _OVERTURN and scores[2] > scores[0] and len(patches) >= 3 * _LEAST_PRINT
        doubt = not over and share < 0.47
    return turns + 2 * int(over), (negative, turns + 2 * (not over)) if doubt else None


def _head_up(patches: np.ndarray) -> float:
    """The share of the vote for upright against upside-down. Asking both ways round cancels any leaning."""
    one, other = (pose.chances(_laid(patches, False, turns), pose.ENDS_MODEL) for turns in (0, 2))
    return float(0.5 + (one[:, pose.UPRIGHT] - other[:, pose.UPRIGHT]).sum() / max(2 * len(patches), 1))


def _each_way(patches: np.ndarray, negative: bool) -> np.ndarray:
    """Chances by quarter turn, patch and class."""
    return np.array([pose.chances(_laid(patches, negative, turns)) for turns in range(4)])


def _upright(found: np.ndarray) -> np.ndarray:
    return found[..., _UPRIGHT].sum(axis=-1).mean(axis=-1)


def _laid(patches: np.ndarray, negative: bool, turns: int) -> np.ndarray:
    return np.rot90(~patches if negative else patches, -turns, axes=(1, 2))
