import sys
from dataclasses import replace

import cv2
import numpy as np
import pytest

from broadsheet.errors import UsageError
from broadsheet.text import tesseract
from broadsheet.text.recognition import recognize
from tests.text.sheets import HEADLINE, STORY, needs_tesseract, sheet, text_of

SHEET = sheet()


def recognized(page):
    return text_of(recognize(page.grey, page.layout, "eng"), page.layout)


@needs_tesseract
@pytest.mark.parametrize(("degrees", "negative"), [(0, False), (90, True), (180, False)])
def test_the_upright_print_is_read_and_boxes_are_the_images(degrees, negative):
    page = SHEET.turned(degrees)
    text = recognized(replace(page, grey=255 - page.grey) if negative else page)
    assert text.story(1) == STORY
    boxes = np.array([(word.x0, word.y0, word.x1, word.y1) for word in text.words])
    assert np.abs(boxes - [box for _, box, _ in page.words]).max() < 16


@needs_tesseract
def test_a_white_headline_on_a_black_panel():
    grey = SHEET.grey.copy()
    grey[80:165] = 255 - grey[80:165]
    assert recognized(replace(SHEET, grey=grey)).region(2) == HEADLINE


@needs_tesseract
def test_skewed_print_is_levelled():
    turn = cv2.getRotationMatrix2D((500, 320), 9, 0.9)

    def moved(points):
        return tuple(
            map(tuple, cv2.transform(np.array([points], float), turn)[0].round().astype(int).tolist())
        )

    layout = replace(
        SHEET.layout,
        regions=tuple(replace(region, polygon=moved(region.polygon)) for region in SHEET.layout.regions),
        lines=tuple(
            replace(n, polygon=moved(n.polygon), baseline=moved(n.baseline)) for n in SHEET.layout.lines
        ),
    )
    grey = cv2.warpAffine(SHEET.grey, turn, SHEET.size, borderValue=235)
    assert recognized(replace(SHEET, grey=grey, layout=layout)).story(1) == STORY


@needs_tesseract
def test_a_missing_language_comes_with_its_command():
    with pytest.raises(tesseract.EngineMissing, match="apt install tesseract-ocr-xx-yy"):
        tesseract.data_folder("eng+xx_yy")


def test_a_missing_engine_comes_with_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "tesserocr", None)
    with pytest.raises(tesseract.EngineMissing, match=r"pip install 'broadsheet\[ocr\]'"):
        tesseract.data_folder("eng")


def test_a_language_is_never_a_path():
    assert tesseract.check_language(" deu, frk") == "deu+frk"
    with pytest.raises(UsageError, match="not valid"):
        tesseract.check_language("../eng")
