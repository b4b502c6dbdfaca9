"""From an OCR file to the text of lines, regions and stories."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pypdfium2 as pdfium
import pytest
from hypothesis import given
from hypothesis import strategies as st

from broadsheet.errors import PageError
from broadsheet.text import ocr as limits
from broadsheet.text.fit import fitted
from broadsheet.text.formats import format_of, parse
from broadsheet.text.formats.pdf import pdf_words
from broadsheet.text.ocr import Ocr
from broadsheet.text.prose import passages
from tests.text.sheets import HEADLINE, STORY, WEATHER, alto, hocr, page_xml, pdf, sheet, text_of

SHEET = sheet()


def parsed(data):
    return parse(data, format_of(data))[0]


def attached(ocr, page=SHEET):
    placed = fitted(ocr, page.layout, lambda side: page.grey)
    return placed and text_of(placed, page.layout)


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("write", [alto, page_xml, hocr])
def test_words_go_into_our_order_whatever_the_files_lines(write, degrees):
    page = SHEET.turned(degrees)
    text = attached(parsed(write(page)), page)
    assert text.story(1) == STORY
    assert [(word.text, word.line_id) for word in text.words] == [(t, line) for t, _, line in page.words]


def test_lines_and_regions_keep_their_hyphens_and_stories_join_them():
    text = attached(parsed(alto(SHEET)))
    assert text.line(4) == "work this morning after the sena-"
    assert text.region(3).endswith("the amend-") and "senator" in text.region(3)
    assert [text.whole(word) for word in text.words if word.broken] == [
        "senator",
        "amendments",
        "Anglo-Saxon",
    ]
    assert [(word.x0, word.y0, word.x1, word.y1) for word in text.words] == [box for _, box, _ in SHEET.words]
    story, advert = passages(text, SHEET.layout)
    assert (story.headline, story.text, advert.kind, advert.headline) == (HEADLINE, STORY, "advert", None)


@pytest.mark.parametrize("rotate", [0, 90])
def test_a_pdfs_text_layer_is_read_as_displayed(rotate):
    page = SHEET.turned(-rotate % 360)
    assert attached(pdf_words(pdfium.PdfDocument(pdf(SHEET, rotate))[0]), page).story(1) == STORY


def test_ocr_of_the_upright_print_serves_a_scan_on_its_side():
    assert attached(parsed(alto(SHEET)), SHEET.turned(90)).story(1) == STORY


def test_alto_in_inches_whose_page_is_measured_in_pixels():
    data = alto(SHEET).replace(b'<Page WIDTH="4000" HEIGHT="2560"', b'<Page WIDTH="1000" HEIGHT="640"')
    assert attached(parsed(data)).story(1) == STORY


def test_without_lines_or_stories_each_region_has_its_text():
    page = SHEET.bare()
    text = attached(parsed(alto(page)), page)
    assert [line.text for line in text.lines(4)] == [
        "ments that were put by the Anglo-",
        "Saxon line on Monday evening.",
    ]
    assert [(p.story_id, p.region_id) for p in passages(text, page.layout)] == [
        (None, n) for n in range(1, 6)
    ]
    assert "amendments" in text.text


@pytest.mark.parametrize("write", [alto, page_xml, hocr])
@pytest.mark.parametrize("bare", [False, True])
def test_ocr_of_another_page_of_the_same_size_is_not_attached(write, bare):
    other = sheet(WEATHER)
    assert attached(parsed(write(SHEET)), other.bare() if bare else other) is None
    assert attached(parsed(write(other)), SHEET.bare() if bare else SHEET) is None


def test_a_negative_is_checked_by_its_ink_too():
    page = replace(SHEET.bare(), grey=255 - SHEET.grey)
    assert len(attached(parsed(alto(page)), page).words) == len(SHEET.words)


def test_the_image_is_not_decoded_when_the_words_sit_on_our_lines():
    assert fitted(parsed(alto(SHEET)), SHEET.layout, lambda side: pytest.fail("decoded"))


@pytest.mark.parametrize(
    ("first", "second", "whole", "joined"),
    [
        ("Ver⸗", "ſammlung", None, "Verſammlung"),
        ("Ein-", "und", None, "Ein- und"),
        ("AMEND-", "MENTS", None, "AMENDMENTS"),
        ("1914-", "18", None, "1914-18"),
        ("well-", "known,", "well-known", "well-known,"),
        ("Mc-", "Kinley", "McKinley", "McKinley"),
        ("to-", "day", None, "to-day"),  # as the page spells it elsewhere
        ("sena", "tor", None, "senator"),  # the hyphen was missed, and the page has the word
        ("-", "then", None, "- then"),
    ],
)
def test_hyphens(first, second, whole, joined):
    ocr = Ocr()
    for top, words in ((185, ["so", "to-day", "senator", first]), (225, [second, "it", "is", "so"])):
        ocr.start_line()
        for place, word in enumerate(words):
            box = (70 + 85 * place, top, 145 + 85 * place, top + 26)
            ocr.add(word, box, whole=whole if word == first else None)
    assert text_of(ocr, SHEET.layout).text == f"so to-day senator {joined} it is so"


def test_altos_own_hyphenation_is_kept_on_the_line():
    data = b"""<alto><Layout><Page><TextLine>
        <String CONTENT="en" SUBS_TYPE="HypPart1" SUBS_CONTENT="enter"
            HPOS="1" VPOS="2" WIDTH="3" HEIGHT="4"/>
        <HYP CONTENT="-"/></TextLine><TextLine><String CONTENT="ter" HPOS="1" VPOS="9" WIDTH="3" HEIGHT="4"/>
        <String CONTENT="no box" HPOS="nan"/></TextLine></Page></Layout></alto>"""
    ocr = parsed(data)
    assert [(word.text, word.whole) for word in ocr.words] == [("en-", "enter"), ("ter", None)]
    assert ocr.unplaced == 2


def test_a_script_written_from_the_right_is_read_from_the_right():
    ocr = Ocr()
    for place, word in enumerate(["ג", "ב", "א"]):
        ocr.add(word, (80 + 100 * place, 185, 160 + 100 * place, 211))
    assert text_of(ocr, SHEET.layout).text == "א ב ג"


def test_page_text_that_only_a_region_has():
    data = b"""<PcGts><Page imageWidth="1000" imageHeight="640"><TextRegion>
        <Coords points="520,180 900,180 900,256 520,256"/>
        <TextEquiv index="2"><Unicode>second guess</Unicode></TextEquiv>
        <TextEquiv index="1"><Unicode>one two\nthree four</Unicode></TextEquiv></TextRegion></Page></PcGts>"""
    assert [line.text for line in attached(parsed(data)).lines(4)] == ["one two", "three four"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (alto(SHEET)[:900], "not well-formed"),
        (b'<!DOCTYPE alto [<!ENTITY a "b">]><alto>&a;</alto>', "entities"),
        (hocr(SHEET)[:900], "ends in the middle"),
    ],
    ids=["cut ALTO", "entities", "cut hOCR"],
)
def test_damaged_files_name_their_fault(data, cause):
    with pytest.raises(PageError, match=cause):
        parsed(data)


def test_other_files_are_not_ocr_and_too_many_words_are_refused(monkeypatch):
    assert format_of(b"<mets><altoRecord/></mets>") is None
    assert parsed(alto(SHEET).decode().encode("utf-16")).words
    monkeypatch.setattr(limits, "MAX_WORDS", 10)
    with pytest.raises(PageError, match="limit of 10 words"):
        parsed(alto(SHEET))


corners = st.tuples(st.integers(-50, 1050), st.integers(-50, 700), st.integers(0, 200), st.integers(0, 60))


@given(st.lists(st.tuples(st.text(max_size=6), corners, st.booleans()), max_size=30), st.booleans())
def test_no_word_is_invented_or_doubled_and_none_on_a_region_is_lost(words, bare):
    ocr, layout = Ocr(), (SHEET.bare() if bare else SHEET).layout
    for text, (x, y, width, height), new_line in words:
        if new_line:
            ocr.start_line()
        ocr.add(text, (x, y, x + width, y + height))
    ocr.add("sure", (100, 190, 150, 210))
    text = text_of(ocr, layout)
    kept = Counter(word.text for word in text.words)
    assert kept["sure"] and not kept - Counter(" ".join(word.text for word in ocr.words).split())
    assert np.all(np.diff([word.region_id for word in text.words]) >= 0)
    assert all(0 <= w.x0 <= w.x1 <= layout.width and 0 <= w.y0 <= w.y1 <= layout.height for w in text.words)
    assert not any(ord(letter) < 32 for word in text.words for letter in word.text)
