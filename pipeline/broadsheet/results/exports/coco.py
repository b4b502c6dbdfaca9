"""COCO: one JSON file for all pages, built on disk so that memory stays flat."""

import json
import shutil
import tempfile
from collections.abc import Iterable
from itertools import count
from typing import Any

from broadsheet.layout import CLASSES, KINDS
from broadsheet.results.exports.target import PageFormat
from broadsheet.results.page import Page
from broadsheet.version import __version__

Entry = tuple[dict[str, Any], list[dict[str, Any]]]


class Coco(PageFormat):
    def page(self, page: Page) -> tuple[Entry, str | None]:
        file_name, warning = self.target.image_for(page)
        image = {"file_name": file_name, **{name: page.info[name] for name in ("page_id", "width", "height")}}
        annotations = [
            {
                "category_id": CLASSES.index(region.kind),
                "bbox": [region.x0, region.y0, region.x1 - region.x0, region.y1 - region.y0],
                "segmentation": [[number for point in region.polygon for number in point]],
                "area": region.area,
                "iscrowd": 0,
                "score": region.confidence,
                "region_id": region.region_id,
                "order": region.order,
                "role": region.role,
                "story_id": region.story_id,
            }
            for region in page.regions
        ]
        return (image, annotations), warning

    def finish(self, entries: Iterable[Entry]) -> None:
        file = self.target.check_ours("coco.json", b"Broadsheet")
        head = {
            "info": {"description": f"Layout found by Broadsheet {__version__}"},
            "licenses": [],
            "categories": [
                {"id": CLASSES.index(kind), "name": kind, "supercategory": "region"} for kind in KINDS
            ],
        }
        numbers = count(1)
        with file.writing() as out, tempfile.TemporaryFile() as later:
            out.write(json.dumps(head)[:-1].encode() + b', "images": [')
            for image_id, (image, annotations) in enumerate(entries, 1):
                out.write(_item(image_id, image))
                later.writelines(_item(next(numbers), {"image_id": image_id} | one) for one in annotations)
            out.write(b'\n], "annotations": [')
            later.seek(0)
            shutil.copyfileobj(later, out)
            out.write(b"\n]}\n")


def _item(number: int, fields: dict[str, Any]) -> bytes:
    return b"," * (number > 1) + b"\n" + json.dumps({"id": number} | fields).encode()
