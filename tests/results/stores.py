"""Stores of the hand-made page, with its image and its words, made with no cluster."""

from dataclasses import replace

import cv2
import numpy as np
import pyarrow as pa
from PIL import Image

import broadsheet
from broadsheet.archive.source import Source
from broadsheet.execution.job import Job
from broadsheet.files.location import Location
from broadsheet.settings import Settings
from broadsheet.store.eviction import Replaces
from broadsheet.store.objects import write_page
from broadsheet.store.parts import list_parts
from broadsheet.store.records import done_record, source_columns
from broadsheet.store.root import create_or_check
from broadsheet.store.words import TEXTS, write_texts, write_words
from broadsheet.store.writer import CatalogWriter
from broadsheet.text.page import PageText, Word
from tests.results.layouts import BLOCKS, HEIGHT, WIDTH, hand_layout

PAPER = 230
HEADLINE = "Harbour strike <b>ends</b>"
STORY = f"{HEADLINE}\n\nThe dockers returned to work on Monday.\n\nThe quay"


def hand_text():
    """Every line's words, and one on no line, in the advert's picture."""
    words, row = [], 0
    for region_id, (_, role, story, (x0, y0, _, _), texts) in enumerate(BLOCKS, 1):
        for number, line in enumerate(texts or ["SUDS"] * (role == "advert")):
            row, x, top = row + 1, x0, y0 + 20 * number
            for text in line.split():
                last = text == line.split()[-1]
                broken, ending = text.endswith("-"), "\n\n" if last and number >= len(texts) - 1 else " "
                place = story, region_id, row if texts else None, row
                box = x, top + 4, x + 8 * len(text), top + 18
                words.append(Word(text, *box, 0.9, *place, text[:-1] if broken else text + ending, broken))
                x += 8 * len(text) + 5
    return PageText(tuple(words))


def hand_image():
    grey = np.full((HEIGHT, WIDTH), PAPER, np.uint8)
    for kind, _, _, (x0, y0, x1, y1), _ in BLOCKS:
        if kind != "text":
            grey[y0:y1, x0:x1] = 90
    for word in hand_text().words:
        cv2.putText(grey, word.text, (word.x0 + 1, word.y1 - 3), cv2.FONT_HERSHEY_PLAIN, 0.8, 0)
    return Image.fromarray(grey)


def hand_store(folder, pages, read=True, out="out", layout=None, image=None):
    """`pages` has each image's name, and its metadata. They go in `folder/in`."""
    store, layout, text = Location.of(folder / out), layout or hand_layout(), hand_text()
    create_or_check(store, Job(Settings("lin"), None, store, 0, 0).recipe)
    writer = CatalogWriter(store)
    for name, metadata in pages.items():
        file = folder / "in" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        (image or hand_image()).save(file, compress_level=1)
        known = source_columns(Source(name, Location.of(file), 1, "1", metadata), 0, 1)
        known |= {
            "seconds": 0.1,
            "confidence": 1.0,
            "stray_ink": 0.0,
            "warnings": "; ".join(layout.warnings) or None,
        }
        known["zarr_path"] = write_page(store, name, layout)
        if read:
            write_words(store, known["zarr_path"], name, text)
            known |= {"text_source": "alto", "text_words": len(text.words)}
        writer.add(done_record(known, layout), Replaces())
    writer.flush()
    told = [
        {"story_id": story.story_id, "kind": story.kind, "text": text.story(story.story_id)}
        | {"headline": HEADLINE if story.story_id == 1 else None}
        for story in layout.stories
    ]
    for part in list_parts(store) if read else ():
        names = part.read("pages")["page_id"].to_pylist()
        write_texts(part, pa.Table.from_pylist([row | {"page_id": n} for n in names for row in told], TEXTS))
    return broadsheet.open(folder / out)


def on_its_side(folder):
    """A store of a page that must be turned a quarter clockwise to be the hand-made one."""
    layout = hand_layout()

    def laid(item):
        box = {"x0": item.y0, "y0": WIDTH - item.x1, "x1": item.y1, "y1": WIDTH - item.x0}
        ring = {"polygon": tuple((y, WIDTH - x) for x, y in item.polygon)} if hasattr(item, "polygon") else {}
        return replace(item, **box, **ring)

    parts = {name: tuple(map(laid, getattr(layout, name))) for name in ("regions", "stories")}
    layout = replace(layout, width=HEIGHT, height=WIDTH, orientation=90, lines=(), sheet=(), **parts)
    image = hand_image().transpose(Image.Transpose.ROTATE_90)
    return hand_store(folder, {"side.png": {}}, read=False, layout=layout, image=image)
