"""Polarity and quarter turns, from the pose of patches all over the page. In doubt, a page stays as it is."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from broadsheet.sheet import pose
from broadsheet.sheet.cells import Cells, quantile, shrunk
from broadsheet.sheet.typesize import lines_per_page

_LOOK = 80  # patches, for a page that has to be tried every way
# Most pages are plainly upright long before that: after so many patches, at such odds. The model
# leans towards upright by 1.7 to 1, as its training did.
_GLANCES = ((12, 4), (32, 3), (_LOOK, 2.3))
_TRIED_LINES = (220, 120, 65, 35)  # to the long side, where the type's size may have been mistaken
_LEAST_PRINT = 5  # patches' worth
_TURN_ODDS = 2.5  # how many times likelier than the page as it lies another pose must be
_TURN_SHARE = 0.35  # and the share of the print that must read as upright in it
_LEGIBLE = 0.4  # the chance of upright from which letters count as made out
_SURE_ODDS = 1.3  # below this, between the pose taken and the next, the page is in doubt
_WAYS = [(negative, turns) for negative in (False, True) for turns in range(4)]


@dataclass(frozen=True, eq=False)
class Turn:
    pitch: float  # at which the print was best read, in pixels
    places: np.ndarray  # (x, y) of patches that hold print; none if the page shows none
    negative: bool = False
    turns: int = 0  # quarters clockwise that set the print upright
    vertical: bool = False
    rival: tuple[bool, int] | None = None  # a polarity and turn that may be right instead
    mirrored: bool = False
    legible: bool = False  # whether the letters show which way they lie

    def patches(self, grey: np.ndarray, places: np.ndarray, pitch: float | None = None) -> np.ndarray:
        """Patches of the scan, with the print set upright and dark."""
        return _laid(pose.patches_at(grey, places, pitch or self.pitch), self.negative, self.turns)


def find_turn(grey: np.ndarray, cells: Cells, lines: float | None) -> Turn:
    """`lines` is the count of lines to the long side, as measured on the page as it lies."""
    pitch = max(grey.shape) / (lines or _TRIED_LINES[1])
    busy = cv2.blur(cells.contrast, (3, 3))
    strong = shrunk(busy > max(cells.grain, int(0.45 * quantile(busy, 0.97))), 1)
    places, found = cells.places(strong, _LOOK), np.empty((0, pose.CLASSES))
    for count, odds in _GLANCES:
        found = np.vstack([found, pose.chances(pose.patches_at(grey, places[len(found) : count], pitch))])
        votes = found.sum(axis=0)
        rivals = votes[[pose.UPSIDE_DOWN, pose.SIDEWAYS, pose.NEGATIVE, pose.VERTICAL]]
        if votes[pose.UPRIGHT] > max(0.45 * votes[: pose.NO_PRINT].sum(), _LEAST_PRINT, odds * rivals.max()):
            return Turn(pitch, places[: len(found)][found[:, pose.NO_PRINT] < 0.5], legible=True)
    # Pale print may lie on cloth that has more contrast than it has.
    places = np.vstack([places, cells.places(shrunk(busy > cells.grain, 1), _LOOK)])
    return _try_every_way(grey, places[np.argsort(np.arange(len(places)) % _LOOK, kind="stable")], pitch)


def _try_every_way(grey: np.ndarray, places: np.ndarray, pitch: float) -> Turn:
    """The same patches are judged in each pose, so the model can favour none."""
    first = pose.chances(pose.patches_at(grey, places, pitch))
    printed = 1 - first[:, pose.NO_PRINT]
    if printed.sum() < _LEAST_PRINT / 2:
        return Turn(pitch, places[:0])
    places = places[printed >= min(0.5, np.quantile(printed, 0.7))][:_LOOK]
    sizes = [pitch]
    for lines in (lines_per_page(cv2.transpose(grey)), *_TRIED_LINES):
        if lines and np.abs(np.log(max(grey.shape) / lines / np.array(sizes))).min() > 0.25:
            sizes.append(max(grey.shape) / lines)
    # Polarity is seldom in doubt, and the other half of the ways need not be tried then.
    negative = first[:, pose.NEGATIVE].sum() / printed.sum()
    ways = [way for way in range(len(_WAYS)) if not way or (negative > 0.3 if way >= 4 else negative < 0.7)]
    glances = np.array([_upright(_each_way(grey, places[:12], size, ways)) for size in sizes])
    ranked = np.sort(glances)
    pitch = sizes[int((ranked[:, -1] - ranked[:, -2]).argmax())]
    found = _each_way(grey, places, pitch, ways)
    scores = _upright(found)
    # Print of any size that plainly reads as it lies speaks for the page, as a headline over a turned table.
    plain = glances[:, 0] > np.maximum(_LEGIBLE, 1.5 * glances[:, 1:].max(axis=1))
    scores[0] = glances[plain, 0].max(initial=scores[0])
    best = int(scores.argmax())
    printed = 1 - found[best, :, pose.NO_PRINT]
    if printed.sum() < _LEAST_PRINT:
        return Turn(pitch, places[:0])

    taken = best if scores[best] > max(_TURN_ODDS * scores[0], _TURN_SHARE * printed.mean()) else 0
    # Upside-down is the hardest thing to tell. A page that is surely a negative, or on its side, is
    # mended that far.
    unturned = 4 * (best // 4)
    if not taken and scores[best] > 2 * _TURN_ODDS * scores[[0, 2]].max() and scores[best] > 0.15:
        taken = best
    if taken > 4 and scores[taken] < _TURN_ODDS * scores[unturned]:
        taken = unturned
    votes = found[taken].sum(axis=0)
    turn = Turn(pitch, places[printed > 0.5], *_WAYS[taken], bool(votes[pose.VERTICAL] > votes[pose.UPRIGHT]))
    rival = max((way for way in range(len(_WAYS)) if way != taken), key=lambda way: scores[way])
    doubt = scores[taken] < _SURE_ODDS * scores[rival] if taken else scores[rival] > max(scores[0], 0.3)
    mirrored = votes[[pose.MIRRORED, pose.FLIPPED]].max() > _TURN_ODDS * len(places) * scores[taken]
    return replace(
        turn,
        rival=_WAYS[rival] if doubt else None,
        mirrored=bool(mirrored),
        legible=bool(scores[taken] > _LEGIBLE),
    )


def _each_way(grey: np.ndarray, places: np.ndarray, pitch: float, ways: list[int]) -> np.ndarray:
    """Chances by way, place and class; 0 for the ways that are left out."""
    patches, found = pose.patches_at(grey, places, pitch), np.zeros((len(_WAYS), len(places), pose.CLASSES))
    found[ways] = [pose.chances(_laid(patches, *_WAYS[way])) for way in ways]
    return found


def _upright(found: np.ndarray) -> np.ndarray:
    return found[..., [pose.UPRIGHT, pose.VERTICAL]].sum(axis=-1).mean(axis=-1)


def _laid(patches: np.ndarray, negative: bool, turns: int) -> np.ndarray:
    return np.rot90(~patches if negative else patches, -turns, axes=(1, 2))
