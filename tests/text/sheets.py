"""A small page whose every word is known, with a layout made by hand and its OCR in each format."""

from dataclasses import dataclass, replace
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from broadsheet.layout import Layout, Line, Region, Story
from broadsheet.text import tesseract
from broadsheet.text.assign import assign
from broadsheet.text.ocr import turned
from broadsheet.text.prose import compose
from broadsheet.text.upright import Frame, single_words
from tests.store.layouts import ring

WIDTH, HEIGHT, PITCH = 1000, 640, 40

# role, story, left, top, type size, lines. A line that starts with a space is indented.
HARBOUR = (
    ("header", None, 40, 20, 26, ["The Evening Post"]),
    ("headline", 1, 40, 90, 48, ["Harbour Strike Ends at Last"]),
    (
        "body",
        1,
        40,
        180,
        26,
        [
            " The dockers went back to their",
            "work this morning after the sena-",
            "tor had spoken to all of them.",
            " Ships will sail at noon and the",
            "owners have accepted the amend-",
        ],
    ),
    ("body", 1, 520, 180, 26, ["ments that were put by the Anglo-", "Saxon line on Monday evening."]),
    ("advert", 2, 520, 460, 26, ["Best coal for sale at the harbour", "Apply to Smith and Sons"]),
)
HEADLINE = "Harbour Strike Ends at Last"
STORY = (
    f"{HEADLINE}\n\nThe dockers went back to their work this morning after the senator had spoken to all of "
    "them.\n\nShips will sail at noon and the owners have accepted the amendments that were put by the "
    "Anglo-Saxon line on Monday evening."
)
WEATHER = (
    ("headline", 1, 40, 60, 48, ["Snow Closes Mountain Roads"]),
    (
        "body",
        1,
        40,
        165,
        26,
        ["Travellers waited seven hours", "beside frozen engines yesterday,", "and nobody came."],
    ),
    (
        "body",
        1,
        520,
        165,
        26,
        ["Farmers report heavy losses", "among sheep, with worse expected", "before it thaws."],
    ),
)


def _no_english():
    try:
        return not tesseract.data_folder("eng")
    except tesseract.EngineMissing:
        return True


needs_tesseract = pytest.mark.skipif(_no_english(), reason="needs the ocr extra and tesseract-ocr-eng")


@dataclass
class Sheet:
    grey: np.ndarray
    layout: Layout
    words: list  # of (text, box, line_id)

    @property
    def rows(self):
        """As a poor OCR has them: each runs right across the page."""
        level = turned(np.array([box for _, box, _ in self.words]), self.layout.orientation, self.size)
        rows = {}
        for (text, box, _), (_, top, _, _) in sorted(zip(self.words, level.tolist()), key=lambda w: w[1][0]):
            rows.setdefault(top // PITCH, []).append((text, box))
        return [rows[top] for top in sorted(rows)]

    @property
    def size(self):
        return self.layout.width, self.layout.height

    def save(self, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(self.grey).save(path)
        return path

    def turned(self, degrees):
        """The image turned anticlockwise, so that its `orientation` is `degrees`."""

        def box(box):
            return tuple(turned(np.array([box]), -degrees % 360, self.size)[0].tolist())

        def points(points):
            return tuple(box((*point, *point))[:2] for point in points)

        def boxed(item, **more):
            return replace(
                item, **dict(zip(("x0", "y0", "x1", "y1"), box((item.x0, item.y0, item.x1, item.y1)))), **more
            )

        grey, old = np.ascontiguousarray(np.rot90(self.grey, degrees // 90)), self.layout
        layout = replace(
            old,
            width=grey.shape[1],
            height=grey.shape[0],
            orientation=degrees,
            regions=tuple(boxed(region, polygon=points(region.polygon)) for region in old.regions),
            lines=tuple(
                replace(n, polygon=points(n.polygon), baseline=points(n.baseline)) for n in old.lines
            ),
            stories=tuple(map(boxed, old.stories)),
        )
        return Sheet(grey, layout, [(text, box(place), line) for text, place, line in self.words])

    def bare(self):
        """As a method that gives no lines, roles or stories leaves it."""
        regions = tuple(replace(region, role=None, story_id=None) for region in self.layout.regions)
        return replace(self, layout=replace(self.layout, regions=regions, lines=(), stories=()))


def sheet(blocks=HARBOUR):
    image = Image.new("L", (WIDTH, HEIGHT), 235)
    draw, regions, lines, words = ImageDraw.Draw(image), [], [], []
    for order, (role, story, left, top, size, texts) in enumerate(blocks):
        font, rights = ImageFont.load_default(size), []
        for number, text in enumerate(texts):
            start = x = left + 30 * text.startswith(" ")
            y = top + number * PITCH
            for word in text.split():
                draw.text((x, y), word, 20, font)
                end = x + round(font.getlength(word))
                words.append((word, (x, y + size // 6, end, y + size * 7 // 6), len(lines) + 1))
                x = end + size // 3
            outline = ring(start - 3, y, end + 3, y + size * 4 // 3)
            lines.append(Line(len(lines) + 1, order + 1, outline, ((start, y + size), (end, y + size))))
            rights.append(end)
        box = left - 6, top - 2, max(rights) + 6, y + size * 4 // 3 + 2
        regions.append(Region(order + 1, "text", *box, 1.0, ring(*box), 1, order, role, story))
    stories = []
    for story in sorted({region.story_id for region in regions} - {None}):
        own = [region for region in regions if region.story_id == story]
        box = [
            pick(getattr(r, edge) for r in own)
            for pick, edge in zip((min, min, max, max), ("x0", "y0", "x1", "y1"))
        ]
        kind = "advert" if own[0].role == "advert" else "story"
        stories.append(Story(story, kind, *box, story - 1, tuple(region.region_id for region in own)))
    cells = np.zeros((HEIGHT // 8, WIDTH // 8), np.uint8)
    layout = Layout(WIDTH, HEIGHT, cells, cells, tuple(regions), tuple(lines), tuple(stories))
    return Sheet(np.asarray(image), layout, words)


def text_of(ocr, layout):
    frame = Frame.of(layout)
    return compose(assign(single_words(ocr, frame), layout, frame), layout)


def alto(*sheets, scale=4, unit="inch1200"):
    def place(box):
        x0, y0, x1, y1 = (edge * scale for edge in box)
        return f'HPOS="{x0}" VPOS="{y0}" WIDTH="{x1 - x0}" HEIGHT="{y1 - y0}"'

    def page(sheet):
        lines = "".join(
            "<TextLine>"
            + "<SP/>".join(f'<String CONTENT={quoteattr(text)} {place(box)} WC="0.9"/>' for text, box in row)
            + "</TextLine>"
            for row in sheet.rows
        )
        width, height = (side * scale for side in sheet.size)
        space = f"<PrintSpace><TextBlock>{lines}</TextBlock></PrintSpace>"
        return f'<Page WIDTH="{width}" HEIGHT="{height}">{space}</Page>'

    return (
        f'<alto xmlns="http://www.loc.gov/standards/alto/ns-v2#"><Description><MeasurementUnit>{unit}'
        f"</MeasurementUnit></Description><Layout>{''.join(map(page, sheets))}</Layout></alto>"
    ).encode()


def page_xml(sheet):
    """With text on its lines alone, as transcribers leave it."""
    lines = "".join(
        f'<TextLine><Coords points="{" ".join(f"{x},{y}" for x, y in line.polygon)}"/><TextEquiv><Unicode>'
        + escape(" ".join(text for text, _, number in sheet.words if number == line.line_id))
        + "</Unicode></TextEquiv></TextLine>"
        for line in reversed(sheet.layout.lines)
    )
    return (
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">'
        f'<Page imageWidth="{sheet.size[0]}" imageHeight="{sheet.size[1]}"><TextRegion>{lines}</TextRegion>'
        "</Page></PcGts>"
    ).encode()


def hocr(sheet):
    def word(text, box):
        title = f"bbox {' '.join(map(str, box))}; x_wconf 90"
        return f"<span class='ocrx_word' title='{title}'><em>{escape(text)}</em></span> "

    lines = "<br>".join(f"<span class=ocr_line>{''.join(word(*w) for w in row)}</span>" for row in sheet.rows)
    title = f'image "a.png"; bbox 0 0 {sheet.size[0]} {sheet.size[1]}'
    return f"<!doctype html><html><body><div class='ocr_page' title='{title}'><p>{lines}</div>".encode()


def pdf(sheet, rotate=0):
    """The scan at two pixels to a point, under invisible text."""
    width, height = WIDTH / 2, HEIGHT / 2
    content = f"q {width} 0 0 {height} 0 0 cm /I Do Q BT 3 Tr "
    for row in sheet.rows:
        for text, (x0, y0, x1, y1) in row:
            size = (y1 - y0) / 2
            stretch = (x1 - x0) / 2 / (0.6 * size * len(text))  # Courier's letters are 0.6 wide
            content += (
                f"/F {size} Tf {stretch:.3f} 0 0 1 {x0 / 2} {height - y1 / 2 + size / 4} Tm ({text} ) Tj "
            )
    image = f"/Subtype /Image /Width {WIDTH} /Height {HEIGHT} /ColorSpace /DeviceGray /BitsPerComponent 8"
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {width} {height}] /Rotate {rotate} /Contents 4 0 R "
        "/Resources << /XObject << /I 5 0 R >> /Font << /F 6 0 R >> >> >>".encode(),
        _stream("", f"{content} ET".encode()),
        _stream(image, sheet.grey.tobytes()),
        b"<< /Type /Font /Subtype /Type1 /BaseFont /Courier >>",
    ]
    data, table = b"%PDF-1.4\n", "xref\n0 7\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010d} 00000 n \n"
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    return data + f"{table}trailer << /Size 7 /Root 1 0 R >>\nstartxref\n{len(data)}\n%%EOF\n".encode()


def _stream(entries, data):
    return f"<< {entries} /Length {len(data)} >>\nstream\n".encode() + data + b"\nendstream"
