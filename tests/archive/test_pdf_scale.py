import io

import pytest

from broadsheet import PageError
from broadsheet.archive.formats import open_document
from broadsheet.archive.reopen import Sources

AT_300_DPI, WHOLE = (1250, 1667), "q 300 0 0 400 0 0 cm /I5 Do Q "
LINES = "".join(
    f"BT /F 12 Tf 20 {y} Td (The council met at the harbour on Monday) Tj ET " for y in range(20, 380, 14)
)
STAMP = "BT /F 8 Tf 20 5 Td (Digitized by the library) Tj ET "


def image(width, height, more=""):
    kind = f"/Subtype/Image/Width {width}/Height {height}/ColorSpace/DeviceGray/BitsPerComponent 8{more}"
    return f"<<{kind}/Length {width * height}>>stream\n{'~' * width * height}\nendstream"


def pdf(content, *images):
    """A sheet of 300 by 400 points. The images are objects 5 and up, named /I5 and so on."""
    names = "".join(f"/I{n} {n} 0 R" for n in range(5, 5 + len(images)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Count 1/Kids[3 0 R]>>",
        f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 400]/Contents 4 0 R/Resources<</XObject<<{names}>>"
        "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>",
        f"<</Length {len(content)}>>stream\n{content}\nendstream",
        *images,
    ]
    body = "".join(f"{number} 0 obj\n{one}\nendobj\n" for number, one in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF".encode()


PATCHES = "".join(f"q 100 0 0 50 10 {y} cm /I6 Do Q " for y in (0, 100, 200, 300))
SHEETS = {
    "a soft mask": (pdf(WHOLE, image(150, 200, "/SMask 6 0 R"), image(600, 800)), (600, 800)),
    "sharp patches": (pdf(WHOLE + PATCHES, image(300, 400), image(300, 150)), (900, 1200)),
    "one sharp logo": (pdf(WHOLE + "100 0 0 50 0 0 cm /I6 Do", image(300, 400), image(300, 150)), (300, 400)),
    "a fax": (pdf(WHOLE, image(600, 400)), (600, 800)),
    "type on a picture": (pdf(WHOLE + LINES, image(300, 400)), AT_300_DPI),
    "a word on a tint": (pdf(WHOLE + STAMP, image(29, 41)), AT_300_DPI),
    "unseen OCR": (pdf(WHOLE + "3 Tr " + LINES, image(600, 800)), (600, 800)),
    "OCR under the scan": (pdf(LINES + WHOLE, image(600, 800)), (600, 800)),
    "a stamp on the scan": (pdf(WHOLE + STAMP, image(600, 800)), (600, 800)),
}


@pytest.mark.parametrize("how", SHEETS)
def test_a_sheet_is_as_sharp_as_its_sharpest_layer(how):
    data, size = SHEETS[how]
    with open_document(io.BytesIO(data)) as document:
        assert document.size(0) == size


def test_a_page_is_drawn_at_the_size_that_its_row_has_unless_the_file_has_changed(tmp_path):
    size = (tmp_path / "a.pdf").write_bytes(SHEETS["a soft mask"][0])
    row = {"page_id": "a.pdf", "source": str(tmp_path / "a.pdf"), "source_page": 1, "source_pages": 1}
    row |= {"source_bytes": size, "width": 150, "height": 200}
    with Sources().scan(row) as scan:
        assert scan.image().size == (150, 200)
    with pytest.raises(PageError, match="has changed"), Sources().scan(row | {"source_bytes": 1}):
        pass
