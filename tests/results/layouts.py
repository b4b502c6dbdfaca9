"""A small page made by hand, with one of everything."""

import numpy as np

from broadsheet.layout import CLASSES, Layout, Line, Region, Story

WIDTH, HEIGHT = 300, 400
# kind, role, story, box, and the text of each line
BLOCKS = [
    ("text", "header", None, (10, 10, 290, 30), ["THE GAZETTE"]),
    ("text", "headline", 1, (10, 40, 290, 60), ["Harbour strike <b>ends</b>"]),
    ("text", "body", 1, (10, 70, 140, 130), ["The dockers re-", "turned to work", "on Monday."]),
    ("picture", "illustration", 1, (160, 70, 290, 170), []),
    ("text", "caption", 1, (160, 175, 290, 195), ["The quay"]),
    ("text", "table", 2, (10, 210, 140, 250), ["Wheat 12", "Barley 9"]),
    ("text", "advert", 3, (160, 210, 290, 230), ["Buy soap & save"]),
    ("picture", "advert", 3, (160, 240, 290, 380), []),
    ("rule", None, None, (10, 200, 290, 204), []),
]


def ring(x0, y0, x1, y1):
    return ((x0, y0), (x1, y0), (x1, y1), (x0, y1))


def hand_layout(**changes):
    mask, labels = np.zeros((HEIGHT, WIDTH), np.uint8), np.zeros((HEIGHT, WIDTH), np.uint16)
    regions, lines, stories = [], [], []
    for order, (kind, role, story, (x0, y0, x1, y1), texts) in enumerate(BLOCKS):
        number, area = order + 1, float((x1 - x0) * (y1 - y0))
        regions.append(
            Region(number, kind, x0, y0, x1, y1, area, ring(x0, y0, x1, y1), 0.9, order, role, story)
        )
        mask[y0:y1, x0:x1], labels[y0:y1, x0:x1] = CLASSES.index(kind), number
        for top in range(y0, y0 + 20 * len(texts), 20):
            baseline = ((x0, top + 16), (x1, top + 16))
            lines.append(Line(len(lines) + 1, number, ring(x0, top, x1, top + 20), baseline))
    for number, kind in enumerate(("story", "story", "advert"), 1):
        own = [region for region in regions if region.story_id == number]
        boxes = np.array([(r.x0, r.y0, r.x1, r.y1) for r in own])
        box = [*boxes[:, :2].min(0).tolist(), *boxes[:, 2:].max(0).tolist()]
        stories.append(Story(number, kind, *box, number - 1, tuple(r.region_id for r in own)))
    parts = {"lines": tuple(lines), "stories": tuple(stories), "sheet": ring(2, 2, 298, 398)} | changes
    return Layout(WIDTH, HEIGHT, mask, labels, tuple(regions), **parts)
