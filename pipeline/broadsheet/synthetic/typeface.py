"""Words set once in a font, then scaled and pasted: far faster than drawing each line."""

from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

_BODY = 64  # pixels from one baseline to the next, as the words are drawn
_WORD_COUNT = 120
_ENGLISH = """
the of and to in a for on was with at by from that it is as an be has new town council harbour railway
market wheat prices rose fell steamer arrived Monday Friday county school bridge mill river flood storm
meeting voted mayor court report season fair opened crowd music hall letter mail coal iron timber wool
sale notice public works road board trade winter spring morning evening after before great small north
south 1887 1914 250 year week will were said their over more
""".split()  # noqa: SIM905
# For fonts of other scripts, by a word in the file's name: the code points to make words from.
_SCRIPTS = {
    "Hebrew": (0x5D0, 0x5EA),
    "Arabic": (0x628, 0x63A),
    "Devanagari": (0x915, 0x939),
    "Georgian": (0x10D0, 0x10F0),
    "Armenian": (0x561, 0x586),
    "Thai": (0xE01, 0xE2E),
    "NotoSerif-": (0x430, 0x44F),  # Cyrillic
    "NotoSans-": (0x3B1, 0x3C9),  # Greek
}


class Typeface:
    """Ink (255 is black) of a stock of words, for lines `pitch` pixels apart."""

    def __init__(self, font: str | None, pitch: float, width: float = 1, capitals: bool = False) -> None:
        self._masters = _draw_words(font, capitals)
        self.height = max(round(pitch), 3)
        self._scale = width * self.height / _BODY
        self._words: dict[int, np.ndarray] = {}

    def line(self, rng: np.random.Generator, width: int, justify: bool = True) -> np.ndarray:
        """As many words as fit in `width`. Unless justified, the line ends with its last word."""
        space = max(round(0.27 * _BODY * self._scale), 1)
        words, used = [], -space
        for index in rng.integers(len(self._masters), size=width // max(space * 5, 1) + 4).tolist():
            word = self._word(index)
            if used + space + word.shape[1] <= width:
                words.append(word)
                used += space + word.shape[1]
        if not words:
            words = [self._word(int(rng.integers(len(self._masters))))[:, :width]]
            used = words[0].shape[1]
        stretch = (width - used) / (len(words) - 1) if justify and len(words) > 1 else 0
        line, x = np.zeros((self.height, width if stretch else used), np.uint8), 0.0
        for word in words:
            line[:, int(x) : int(x) + word.shape[1]] = word
            x += word.shape[1] + space + stretch
        return line

    def _word(self, index: int) -> np.ndarray:
        if index not in self._words:
            master = self._masters[index]
            size = (max(round(master.shape[1] * self._scale), 1), self.height)
            self._words[index] = cv2.resize(master, size, interpolation=cv2.INTER_AREA)
        return self._words[index]


@lru_cache(maxsize=512)
def _draw_words(path: str | None, capitals: bool) -> list[np.ndarray]:
    """`path` is a font file, or None for the font inside Pillow."""
    size = round(0.9 * _BODY)
    font = ImageFont.truetype(path, size) if path else ImageFont.load_default(size)
    rng = np.random.default_rng(0)
    script = next((span for name, span in _SCRIPTS.items() if name in Path(path or "").name), None)
    words = _ENGLISH
    if script:
        words = [
            "".join(map(chr, rng.integers(*script, size=rng.integers(2, 9)))) for _ in range(_WORD_COUNT)
        ]
    drawn = []
    for index, word in enumerate(words):
        text = (
            word.upper() if capitals else word.title() if index % 7 == 0 else word + "," * (index % 11 == 0)
        )
        image = Image.new("L", (max(round(font.getlength(text)), 1), _BODY))
        ImageDraw.Draw(image).text((0, 0.76 * _BODY), text, 255, font, anchor="ls")
        drawn.append(np.asarray(image))
    return drawn
