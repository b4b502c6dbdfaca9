"""Patches to train the pose model on: upright print in many scripts, and things that are not print."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from broadsheet.archive.source import open_source
from broadsheet.evaluation.truth import paint, read_page_xml
from broadsheet.files.location import Location
from broadsheet.layout import PICTURE, TEXT
from broadsheet.sheet.pose import NO_PRINT, PATCH, PITCH, UPRIGHT, VERTICAL
from broadsheet.sheet.typesize import PREVIEW_SIDE, lines_per_page
from broadsheet.synthetic.forme import Stock
from broadsheet.synthetic.page import draw_page
from broadsheet.synthetic.pictures import draw_picture
from broadsheet.synthetic.typeface import script_of

Patches = tuple[np.ndarray, int]  # (n, PATCH, PATCH) and their class

_LATIN = "eeeeeeeeeeeetttttttaaaaaaaaoooooooiiiiiiinnnnnnnssssssrrrrrrhhhhllllddddcccuuummmppffggwybbvkzjq"
_CYRILLIC = "ооооооооооееееееееаааааааииииииинннннннттттттсссссррррввввлллккккмммдддппууяяыььгзбчйхжшюцщфъ"
_GREEK = "ααααααοοοοοοιιιιεεεεττττσσσννννηηηυυρρρππκκμμλλωδγχθφβξζψςςάέίόή"
_KANA = "".join(map(chr, range(0x3041, 0x3094))) + "のにはをたがでてとしれ、。" * 4
_WESTERN = (
    "DejaVuS Liberation FreeS FreeMono Nimbus OldStandard LinLibertine_R C059 P052 URW NotoSerif- NotoSans-"
)
_WIDE = "DejaVuSe DejaVuSans- Liberation FreeS OldStandard NotoSerif- NotoSans-"
# How often a script is drawn, the starts of its fonts' file names, and its letters or their code points.
SCRIPTS: dict[str, tuple[int, str, str | range]] = {
    "latin": (14, _WESTERN, _LATIN),
    "capitals": (7, _WESTERN, _LATIN.upper()),
    "figures": (6, _WESTERN, "0123456789001.,"),
    "cyrillic": (7, _WIDE, _CYRILLIC),
    "greek": (4, _WIDE, _GREEK),
    "hebrew": (6, "NotoSansHebrew NotoSerifHebrew NotoRashi FreeSerif. LiberationSerif", range(0x5D0, 0x5EB)),
    "arabic": (
        6,
        "NotoNaskh NotoSansArabic NotoKufi NotoNastaliq DejaVuSans.",
        "اااالللييممووننرتبةعدسفهكقحجشطصخذغ",
    ),
    "chinese": (4, "NotoSansCJK NotoSerifCJK", range(0x4E00, 0x9FA0)),
    "japanese": (2, "NotoSansCJK NotoSerifCJK", _KANA + "".join(map(chr, range(0x4E00, 0x9FA0, 170)))),
    "korean": (2, "NotoSansCJK NotoSerifCJK", range(0xAC00, 0xD7A0, 4)),
    **{
        name.lower(): (weight, f"NotoSans{name}- NotoSerif{name}-", range(first, last))
        for name, weight, first, last in (
            ("Armenian", 2, 0x561, 0x587),
            ("Georgian", 2, 0x10D0, 0x10F1),
            ("Devanagari", 2, 0x915, 0x94E),
            ("Bengali", 1, 0x995, 0x9CE),
            ("Gurmukhi", 1, 0xA15, 0xA4E),
            ("Gujarati", 1, 0xA95, 0xACE),
            ("Oriya", 1, 0xB15, 0xB4E),
            ("Tamil", 1, 0xB95, 0xBCE),
            ("Telugu", 1, 0xC15, 0xC4E),
            ("Kannada", 1, 0xC95, 0xCCE),
            ("Malayalam", 1, 0xD15, 0xD4E),
            ("Sinhala", 1, 0xD9A, 0xDDF),
            ("Thai", 2, 0xE01, 0xE3A),
            ("Lao", 1, 0xE81, 0xEBA),
            ("Tibetan", 1, 0xF40, 0xF6A),
            ("Myanmar", 1, 0x1000, 0x1033),
            ("Ethiopic", 1, 0x1200, 0x1350),
            ("Khmer", 1, 0x1780, 0x17C6),
        )
    },
}
_CONFUSED = ["latin", "cyrillic", "hebrew"] * 2 + [
    "latin",
    "greek",
    "arabic",
    "armenian",
    "georgian",
    "thai",
    "devanagari",
]
SQUARE_SCRIPTS = ("chinese", "japanese", "korean")  # no spaces, and often set in columns


def from_corpus(folder: Path, rng: np.random.Generator) -> Iterator[Patches]:
    """Text and pictures of every page below `folder` that has PAGE truth beside it."""
    for file in sorted(file for file in folder.rglob("*") if file.suffix in (".jpg", ".png")):
        truths = [xml for end in (".xml", ".stories.xml") if (xml := file.with_suffix(end)).exists()]
        if not truths:
            continue
        with open_source(Location.of(file)) as document:
            grey = document.page(0).grey(PREVIEW_SIDE)
        outlines = [outline for xml in truths for outline in read_page_xml(Location.of(xml))]
        classes, _ = paint(outlines, grey[::4, ::4].shape)
        pitch = max(grey.shape) / (lines_per_page(grey) or 100)
        rounds = 2 if file.parent.name in ("books", "woodcuts") else 8  # books are many, and alike
        if (pictures := cv2.erode(np.uint8(classes == PICTURE), np.ones((15, 15)))).any():
            yield cut(rng, grey, pitch, np.argwhere(pictures)[:, ::-1] * 4, 120), NO_PRINT
        if (text := cv2.erode(np.uint8(classes == TEXT), np.ones((5, 5)))).any():
            for _ in range(rounds):
                yield cut(rng, grey, pitch, np.argwhere(text)[:, ::-1] * 4, 100), UPRIGHT


def from_fonts(fonts: list[Path], rng: np.random.Generator, count: int) -> Iterator[Patches]:
    weights = np.array([weight for weight, _, _ in SCRIPTS.values()])
    for script in rng.choice(list(SCRIPTS), count, p=weights / weights.sum()):
        vertical = script in SQUARE_SCRIPTS and rng.random() < 0.5
        grey, pitch = set_type(rng, fonts, script, (420, 420), vertical=vertical)
        yield cut(rng, grey, pitch, rng.uniform(60, 360, (200, 2)), 70), VERTICAL if vertical else UPRIGHT


def from_drawn_pages(fonts: list[Path], rng: np.random.Generator, count: int) -> Iterator[Patches]:
    """Whole pages, and blocks of type, in the scripts that are most easily taken to be upside-down."""
    for script in rng.choice(_CONFUSED, count):
        font = None if script == "latin" and rng.random() < 0.3 else str(choose_font(rng, fonts, script))
        if script_of(font) or script == "latin":
            pitch = rng.uniform(10, 22)
            page = draw_page(rng, 600, 800, pitch, 2, Stock((font,), (font,)))
            text = np.zeros(page.grey.shape, bool)[::4, ::4]
            for kind, (x0, y0, x1, y1) in page.truth:
                text[y0 // 4 : y1 // 4, x0 // 4 : x1 // 4] = kind == TEXT
            for _ in range(4 * text.any()):
                yield cut(rng, page.grey, pitch, np.argwhere(text)[:, ::-1] * 4, 60), UPRIGHT
        grey, pitch = set_type(rng, fonts, script, (420, 420))
        for _ in range(2):
            yield cut(rng, grey, pitch, rng.uniform(60, 360, (200, 2)), 60), UPRIGHT


def without_print(rng: np.random.Generator, count: int) -> Iterator[Patches]:
    """Pictures, cloth, grain, the edges of things, and the marks on a ruler."""
    for kind in rng.integers(5, size=count):
        if kind == 0:
            grey = draw_picture(rng, 240, 240)
        elif kind <= 2:
            thin, long = (int(side) for side in rng.integers(1, (5, 20)))
            warp, weft = (cv2.blur(rng.normal(0, 1, (240, 240)), k) for k in ((thin, long), (long, thin)))
            weave = np.sin(np.arange(240) * rng.uniform(0.3, 2)) * rng.choice([0, 0.3])
            cloth = warp + rng.choice([0, 1, 1]) * weft + weave + rng.choice([0, 1]) * weave[:, None]
            grey = np.clip(128 + 40 * cloth / cloth.std(), 0, 255).astype(np.uint8)
        else:
            grey, step = np.full((240, 240), rng.integers(256), np.uint8), int(rng.integers(4, 16))
            for x, y, width, height in rng.integers(0, 200, (12, 4)).tolist():
                tone = int(rng.integers(256))
                cv2.rectangle(grey, (x, y), (x + width, y + height), tone, int(rng.choice([-1, 1, 2, 4])))
                for n in range(30 * (kind == 4 and x < 40)):
                    cv2.line(grey, (y, n * step), (y + 15 + 10 * (n % 5 == 0), n * step), tone, 2)
        yield cut(rng, grey, PITCH, rng.uniform(40, 200, (200, 2)), 40), NO_PRINT


def choose_font(rng: np.random.Generator, fonts: list[Path], script: str) -> Path:
    names = SCRIPTS[script][1].split()
    family = rng.choice([name for name in names if any(file.name.startswith(name) for file in fonts)])
    files = [file for file in fonts if file.name.startswith(family)]
    if rng.random() < 0.75:
        files = [file for file in files if not re.search("Ital|Obl|_R.?I", file.name)] or files
    return files[rng.integers(len(files))]


def set_type(
    rng: np.random.Generator,
    fonts: list[Path],
    script: str,
    size: tuple[int, int],
    em: int = 22,
    vertical: bool = False,
) -> tuple[np.ndarray, float]:
    """Random words of a script, black on white, and the pitch of their lines."""
    _, names, source = SCRIPTS[script]
    font = ImageFont.truetype(choose_font(rng, fonts, script), em)
    letters, marks = _letters(source)
    pitch = em * rng.uniform(1.0, 1.7 if script in SQUARE_SCRIPTS or marks else 1.45)
    draw = ImageDraw.Draw(image := Image.new("L", size, 255))
    ruled, space = script == "figures" and rng.random() < 0.6, " " * (script not in SQUARE_SCRIPTS)

    def word() -> str:
        chosen = [letters[n] for n in rng.integers(len(letters), size=rng.integers(2, 9))]
        text = "".join(
            c + (marks[rng.integers(len(marks))] if marks and rng.random() < 0.5 else "") for c in chosen
        )
        return (text.title() if rng.random() < 0.15 else text) + "," * (
            rng.random() < 0.1 and names in (_WESTERN, _WIDE)
        )

    for across in np.arange(0, size[0 if vertical else 1], pitch):
        line = space.join(word() for _ in range(max(size) // em // 2))
        if vertical:
            for n, letter in enumerate(line[: size[1] // em]):
                draw.text((across, n * em), letter, 0, font)
        elif ruled:
            for x in range(4 * em, size[0], 4 * em):
                draw.text((x - em / 3, across), word()[:5], 0, font, anchor="ra")
                draw.line((x, 0, x, size[1]), 0, 2)
        else:
            draw.text((0, across), line[: 3 * size[0] // em], 0, font)
    return np.asarray(image), pitch


@cache
def _letters(source: str | range) -> tuple[list[str], list[str]]:
    """The letters, and the vowel signs that hang on them."""
    if isinstance(source, str):
        return list(source), []
    kinds = {chr(code): unicodedata.category(chr(code))[0] for code in source}
    return [c for c, kind in kinds.items() if kind == "L"], [c for c, kind in kinds.items() if kind == "M"]


def cut(
    rng: np.random.Generator, grey: np.ndarray, pitch: float, places: np.ndarray, count: int
) -> np.ndarray:
    """Up to `count` patches around some of the (x, y) `places`, after one kind of wear."""
    wanted = np.clip(PITCH * np.exp(rng.normal(0.05, 0.3)), 6.5, 30)
    coarse = min(wanted, rng.uniform(6, 24))  # the scan may have had fewer pixels than the patch
    scale = min(coarse / pitch, 1)
    stretch = np.array([rng.uniform(0.8, 1.2), 1]) * scale
    if rng.random() < 0.3 and pitch > 16:  # ink spreads, or starves
        grey = (cv2.erode, cv2.dilate)[int(rng.random() < 0.3)](grey, np.ones((2, 2), np.uint8))
    small = cv2.resize(grey, None, fx=stretch[0], fy=stretch[1], interpolation=cv2.INTER_AREA)
    if rng.random() < 0.5:
        small = cv2.GaussianBlur(small, (0, 0), rng.uniform(0.02, 0.075) * pitch * scale)
    step, patches = pitch * scale / wanted, []
    grain, bitonal = rng.choice([0.02, 0.05, 0.12, 0.3]), rng.random() < 0.12
    for x, y in places[rng.integers(len(places), size=count)] * stretch:
        angle = rng.uniform(-17, 17) if rng.random() < 0.2 else rng.normal(0, 1.5)
        matrix = cv2.getRotationMatrix2D((0, 0), angle, step)
        matrix[:, 2] = (x, y) - matrix[:, :2].sum(axis=1) * PATCH / 2
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        patch = cv2.warpAffine(small, matrix, (PATCH, PATCH), flags=flags, borderMode=cv2.BORDER_REPLICATE)
        if (spread := patch.std()) > 7:
            values = (patch - patch.mean()) / spread + grain * rng.standard_normal(patch.shape)
            values = np.tanh(2.5 * (values + 0.4)) if bitonal else values
            patches.append(np.clip(150 + 35 * values, 0, 255))
    return np.array(patches, np.uint8).reshape(-1, PATCH, PATCH)
