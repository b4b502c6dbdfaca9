"""The training corpus as examples, with what can be told about the classes that its sets leave unlabelled."""

from collections.abc import Collection
from pathlib import Path

import cv2
import numpy as np
import torch

from broadsheet.archive.source import open_source
from broadsheet.evaluation.truth import read_truth
from broadsheet.files.location import Location
from broadsheet.files.xml import read_xml
from broadsheet.layout import BACKGROUND, PICTURE, RULE, TEXT
from broadsheet.regions.morphology import closed, dilated, opened
from broadsheet.training.examples import ANY, Example, bits, example_of, unlabelled_example
from broadsheet.training.pretrained import DINO, load_pretrained
from broadsheet.training.samples import DRAWN
from broadsheet.training.teacher import Teacher

SHARES = {
    DRAWN: 0.33,
    "photos": 0.22,
    "gbn": 0.16,
    "books": 0.14,
    "weak": 0.06,
    "woodcuts": 0.05,
    "onb": 0.04,
}
# Left out when settings are chosen. `onb` has a single title, and `gbn` two.
HELD_OUT = (
    *("DerGemeindebote", "ibn", "evening-public-ledger", "the-evening-missourian", "the-logan-republican"),
    *("the-challis-messenger", "angezelug_729714144", "bebel_frau_1879", "buchdiss_644501537"),
    *("AyrmThes_877641137", "dalarie_722029500", "hackherz_664669336", "vischer_aesthetikregister_1858"),
)
_UNSURE = (0.1, 0.9)  # between these the teacher says nothing


def load_examples(
    corpus: Path, leave_out: Collection[str] = (), pretrained: Path | None = None
) -> list[Example]:
    truth = read_truth(Location.of(corpus / "train/pages.csv"))
    examples = [example_of(page) for page in truth if page.title not in leave_out]
    examples += [_from_ocr(pdf) for pdf in sorted((corpus / "weak").glob("*.pdf"))]
    for example in examples:
        if example.collection == "photos":
            _assume_print(example)
        elif example.collection == "woodcuts":  # ornaments are often unmarked, so only the near side is sure
            picture = np.uint8(example.allowed == bits(PICTURE))
            example.allowed[cv2.dilate(picture, np.ones((25, 25), np.uint8)) == 0] = ANY
    _teach(examples, pretrained)
    for example in examples:
        if not example.columns_known:
            _assume_paper(example)
    return examples


def _assume_print(example: Example) -> None:
    """Away from the page's edge, dense ink that is not in a picture is text or a rule."""
    grey = example.grey
    ink = np.uint8(grey < 0.88 * cv2.blur(grey, (41, 41)))
    dense = (cv2.blur(ink * 255, (15, 15)) > 40) & (ink > 0)
    top, left = (round(0.07 * side) for side in grey.shape)
    inner = np.s_[top:-top, left:-left]
    example.allowed[inner][(dense & (example.allowed == ANY & ~bits(PICTURE)))[inner]] = bits(TEXT, RULE)


def _assume_paper(example: Example) -> None:
    """Gutters and bare paper are not text. Without this, nothing on these pages would ever say so."""
    line = float(np.clip(example.pitch, 8, 40))
    busy = cv2.blur(np.abs(cv2.Sobel(example.grey, cv2.CV_32F, 0, 1, ksize=1)), (1, round(line) | 1))
    beside = cv2.morphologyEx(
        cv2.blur(busy, (5, 3 * round(line) | 1)), cv2.MORPH_CLOSE, np.ones((1, 3 * round(line) | 1))
    )
    gutters = opened((busy < 0.35 * beside) & (beside > 8), 12 * line, 1)
    gutters &= ~opened(
        closed(gutters, 5 * line, 7 * line), 1, 2.2 * line
    )  # those of a table lie close together
    dark = example.grey < 0.85 * cv2.blur(example.grey, (15, 1))
    bare = opened(cv2.blur(busy, (3, 1)) < 3.5, 2.5 * line, 2.5 * line) & (example.grey > 150)
    undecided = ~np.isin(example.allowed, (ANY, bits(PICTURE)))
    example.allowed[gutters & undecided] = bits(BACKGROUND, RULE)
    example.allowed[gutters & undecided & dark & opened(dilated(dark, 1, 3) & gutters, 5 * line, 1)] = bits(
        RULE
    )
    example.allowed[~dilated(~bare, line, line) & undecided] = bits(BACKGROUND)


def _from_ocr(pdf: Path) -> Example:
    """Words that OCR found are text. Where it found none, nothing is known."""
    with open_source(Location.of(pdf)) as document:
        example = unlabelled_example(document.page(0), pdf.name.partition("-")[0], "weak")
    page = read_xml(Location.of(pdf.with_suffix(".xml"))).find(".//{*}Page")
    assert page is not None
    scale = np.array(example.grey.shape[::-1]) / [float(page.attrib[side]) for side in ("WIDTH", "HEIGHT")]
    words = np.zeros(example.grey.shape, np.uint8)
    for word in page.iterfind(".//{*}String"):
        x, y, width, height = (float(word.attrib[key]) for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
        if width > 1.5 * height:  # narrow "words" are often pieces of a column rule
            (x0, y0), (x1, y1) = np.rint(np.array([[x, y], [x + width, y + height]]) * scale).astype(int)
            words[y0:y1, x0 + 2 : x1 - 2] = 1
    words = cv2.morphologyEx(words, cv2.MORPH_CLOSE, np.ones((round(0.6 * example.pitch) | 1, 1), np.uint8))
    example.allowed[words > 0] = bits(TEXT)
    return example


def _teach(examples: list[Example], pretrained: Path | None) -> None:
    torch.manual_seed(0)
    teacher = Teacher(load_pretrained(DINO, pretrained))
    illustrated = [
        e for e in examples if (e.allowed == bits(PICTURE)).any() or e.collection in ("photos", "gbn")
    ]
    teacher.learn(illustrated)
    for example in examples:
        if example.collection in ("onb", "weak", "woodcuts"):
            chance, allowed = teacher.pictures(example.grey), example.allowed
            undecided = (allowed & bits(PICTURE) > 0) & (allowed != bits(PICTURE))
            allowed[undecided & (chance < _UNSURE[0])] &= ANY & ~bits(PICTURE)
            allowed[undecided & (chance > _UNSURE[1])] = bits(PICTURE)
