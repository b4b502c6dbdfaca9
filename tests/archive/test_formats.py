import io
import struct
import zlib
from functools import cache

import cv2
import numpy as np
import pypdfium2 as pdfium
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import broadsheet
from broadsheet.archive.formats import base, open_document, tiff_bands
from broadsheet.archive.pixels import to_grey
from tests.archive.files import saved, tile
from tests.pages import SHARED, agreement, drawn, needs_shared

WIDTH, HEIGHT = 1025, 1401


def grey():
    return drawn(3, WIDTH, HEIGHT, 15, 4).grey


def tiff(*arrays, bigtiff=False, **options):
    stream = io.BytesIO()
    with tifffile.TiffWriter(stream, bigtiff=bigtiff) as writer:
        for array in arrays:
            writer.write(array, **options)
    return stream.getvalue()


def turned_exif():
    exif = Image.Exif()
    exif[274] = 6
    return exif


def pdf(pixels, rotate=0, crop=0):
    document = pdfium.PdfDocument(saved(np.pad(pixels, crop), "PDF", resolution=144, quality=95))
    sheet = document[0]
    sheet.set_cropbox(crop / 2, crop / 2, (crop + pixels.shape[1]) / 2, (crop + pixels.shape[0]) / 2)
    sheet.set_rotation(rotate)
    document.save(stream := io.BytesIO())
    return stream.getvalue()


SAVED_AS = {
    "16-bit TIFF": lambda g: tiff(g.astype(">u2") * 257),
    "12 bits in 16": lambda g: saved(g.astype(np.uint16) * 16, "PNG"),
    "16-bit min-is-white": lambda g: tiff((255 - g).astype(np.uint16) * 257, photometric="miniswhite"),
    "48-bit TIFF": lambda g: tiff(np.dstack([g.astype(np.uint16) * 257] * 3), photometric="rgb"),
    "12 bits in 48": lambda g: tiff(np.dstack([g.astype(np.uint16) * 16] * 3), photometric="rgb"),
    "12 bits in a 48-bit PNG": lambda g: cv2.imencode(".png", np.dstack([g.astype(np.uint16) * 16] * 3))[1],
    "float TIFF": lambda g: tiff(g / np.float32(255)),
    "tiled BigTIFF": lambda g: tiff(g, bigtiff=True, tile=(256, 256), compression="zlib"),
    "pyramid": lambda g: tiff(g, g[::2, ::2], g[::4, ::4]),
    "CMYK JPEG": lambda g: saved(Image.fromarray(g).convert("CMYK"), "JPEG", quality=92),
    "ink in alpha": lambda g: saved(np.dstack([g * 0, 255 - g]), "PNG"),
    "palette": lambda g: saved(Image.fromarray(g).convert("RGB").quantize(64), "PNG"),
    "JPEG 2000": lambda g: saved(g, "JPEG2000"),
    "16-bit JPEG 2000": lambda g: saved(g.astype(np.uint16) * 257, "JPEG2000", num_resolutions=2),
    "wrong DPI": lambda g: saved(g, "TIFF", dpi=(3, 1200)),
    "EXIF JPEG": lambda g: saved(np.rot90(g), "JPEG", exif=turned_exif(), quality=92),
    "EXIF PNG": lambda g: saved(np.rot90(g), "PNG", exif=turned_exif()),
    "EXIF TIFF": lambda g: saved(np.rot90(g), "TIFF", exif=turned_exif()),
    "PDF /Rotate": lambda g: pdf(np.rot90(g), rotate=90),
    "PDF crop box": lambda g: pdf(g, crop=100),
}


@cache
def plain_layout():
    return broadsheet.segment(grey())


@pytest.mark.parametrize("how", SAVED_AS)
def test_one_page_gives_one_layout_however_it_was_saved(how, tmp_path):
    file = tmp_path / "pâge [1] #2 100%.JPG"  # the name says nothing
    file.write_bytes(SAVED_AS[how](grey()))
    layout = broadsheet.segment(file)
    assert (layout.width, layout.height) == (WIDTH, HEIGHT)
    assert agreement(layout.mask, plain_layout().mask) >= 0.95
    with open_document(io.BytesIO(file.read_bytes())) as document:
        assert document.page_count == 1
        assert np.mean(document.page(0).image()) == pytest.approx(grey().mean(), abs=6)
        for long_side in (150, 300, 700):
            small = document.page(0).grey(long_side)
            assert long_side <= max(small.shape) <= 2 * long_side
            assert small.mean() == pytest.approx(grey().mean(), abs=6)


def pnm(kind, values, white=""):
    head = f"P{kind}\n# made by a scanner\n{values.shape[1]} {values.shape[0]}\n{white}".strip() + "\n"
    return head.encode() + (values.tobytes() if kind > 3 else " ".join(map(str, values.ravel())).encode())


def colour(g, scale=1, dtype=np.uint8):
    return np.dstack([g.astype(dtype) * scale] * 3)


def ink_in_alpha(g):
    return np.dstack([g * 0] * 3 + [255 - g])


# These are compared by their pixels alone, which is quicker.
MORE_WAYS = {
    "WebP": lambda g: saved(g, "WEBP", lossless=True, method=0),
    "WebP with alpha": lambda g: saved(ink_in_alpha(g), "WEBP", method=0),
    "EXIF WebP": lambda g: saved(np.rot90(g), "WEBP", exif=turned_exif(), quality=98, method=0),
    "AVIF": lambda g: saved(colour(g), "AVIF", quality=95, speed=10),
    "studio-range AVIF": lambda g: saved(colour(g), "AVIF", quality=95, speed=10, range="limited"),
    "grey AVIF": lambda g: saved(g, "AVIF", quality=95, speed=10),
    "turned AVIF": lambda g: saved(np.rot90(g), "AVIF", exif=turned_exif(), quality=95, speed=10),
    "BMP": lambda g: saved(colour(g), "BMP"),
    "GIF": lambda g: saved(g, "GIF"),
    "PGM": lambda g: saved(g, "PPM"),
    "12 bits in a 48-bit PPM": lambda g: pnm(6, colour(g, 16, np.uint16).astype(">u2"), 65535),
    "10-bit PGM as text": lambda g: pnm(2, g.astype(int) * 4, 1023),
    "TIFF in planes": lambda g: tiff(np.stack([g] * 3), photometric="rgb", planarconfig="separate"),
    "TIFF in tiles": lambda g: tiff(colour(g), photometric="rgb", tile=(32, 64), compression="zlib"),
    "TIFF in long strips": lambda g: tiff(
        colour(g, 257, np.uint16), photometric="rgb", compression="zlib", predictor=2, rowsperstrip=200
    ),
    "LZW TIFF": lambda g: saved(ink_in_alpha(g), "TIFF", compression="tiff_lzw", strip_size=5000),
    "JPEG in a TIFF": lambda g: saved(
        Image.fromarray(colour(g)).convert("YCbCr"), "TIFF", compression="jpeg", quality=98, strip_size=9000
    ),
    "turned colour TIFF": lambda g: saved(colour(np.rot90(g)), "TIFF", exif=turned_exif()),
    **{how: SAVED_AS[how] for how in SAVED_AS if "16" in how or "48" in how or "float" in how},
}


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("how", MORE_WAYS)
def test_the_pixels_are_the_same_however_saved_and_however_large(how, large, monkeypatch):
    monkeypatch.setattr(base, "LARGE_PIXELS", 0 if large else 10**9)
    monkeypatch.setattr(tiff_bands, "BAND_BYTES", 30_000)
    page = grey()[300:601, 100:303].copy()
    with open_document(io.BytesIO(MORE_WAYS[how](page))) as document:
        scan = document.page(0)
        assert (document.page_count, scan.height, scan.width) == (1, *page.shape)
        for pixels in (scan.grey(301), scan.image().convert("L")):
            assert np.abs(np.asarray(pixels, int) - page).mean() < 2


def test_bitonal_pnm():
    ink = grey()[300:340, 100:151] < 128
    for data in (saved(Image.fromarray(~ink), "PPM"), pnm(1, ink.astype(int)).replace(b"0 0", b"00")):
        with open_document(io.BytesIO(data)) as document:
            np.testing.assert_array_equal(document.page(0).grey(51) == 0, ink)


@pytest.mark.parametrize("format", ["GIF", "WEBP", "PPM"])
def test_each_frame_is_a_page(format):
    data = b"".join(tile(n, "PPM") for n in range(3)) if format == "PPM" else None
    frames = [Image.new("L", (40, 60), n) for n in range(3)]
    data = data or saved(frames[0], format, save_all=True, append_images=frames[1:], lossless=True)
    with open_document(io.BytesIO(data)) as document:
        assert [document.page(n).grey(60).mean() for n in range(document.page_count)] == [0, 1, 2]


@pytest.mark.parametrize("how", ["WebP", "AVIF", "BMP", "GIF", "PGM", "10-bit PGM as text"])
def test_the_rarer_formats_fail_in_words_when_cut(how):
    data = MORE_WAYS[how](grey()[300:500, 100:300].copy())
    with (
        pytest.raises(broadsheet.PageError, match="truncated"),
        open_document(io.BytesIO(data[:-2000])) as document,
    ):
        document.page(0).grey(200)


PAGE, THUMBNAIL, ICON, CUTTING = (1400, 1000), (280, 200), (120, 160), (300, 400)


@pytest.mark.parametrize(
    ("stored", "pages"),
    [
        ([PAGE, THUMBNAIL], [PAGE]),
        ([THUMBNAIL, PAGE], [PAGE]),
        ([PAGE, ICON, PAGE, THUMBNAIL], [PAGE, PAGE]),
        ([PAGE, CUTTING], [PAGE, CUTTING]),
        ([THUMBNAIL, THUMBNAIL], [THUMBNAIL, THUMBNAIL]),
    ],
)
def test_an_untagged_thumbnail_is_no_page_unless_a_store_has_it_as_one(stored, pages):
    data = tiff(*(np.zeros(shape, np.uint8) for shape in stored))
    for count, shapes in ((None, pages), (len(stored), stored)):
        with open_document(io.BytesIO(data), count) as document:
            assert [document.size(n)[::-1] for n in range(document.page_count)] == shapes


@pytest.mark.parametrize("format", ["TIFF", "JPEG", "PNG", "BMP"])
def test_pixels_that_are_not_square_are_known_where_the_tags_can_be_believed(format):
    def aspect(size, dpi, **options):
        with open_document(io.BytesIO(saved(Image.new("L", size), format, dpi=dpi, **options))) as document:
            return document.page(0).aspect

    assert aspect((173, 110), (204, 98)) == pytest.approx(204 / 98, rel=0.01)
    assert (
        aspect((173, 220), (204, 196)) == aspect((173, 240), (300, 100)) == aspect((173, 110), (3, 1200)) == 1
    )
    if format != "BMP":
        assert aspect((110, 173), (98, 204), exif=turned_exif()) == pytest.approx(204 / 98, rel=0.01)


@pytest.mark.parametrize("reduction", [1, 4, 128])
def test_a_page_converted_in_bands_has_one_white_and_no_seams(reduction):
    shaded = np.linspace(0, 255, 300 * 130).reshape(300, 130).astype(np.uint8)
    whole = np.asarray(Image.fromarray(shaded).reduce(reduction))
    for image in (Image.fromarray(shaded).convert("RGBA"), Image.fromarray(shaded.astype(np.uint16) * 257)):
        np.testing.assert_array_equal(to_grey(image, reduction), whole)


@pytest.mark.parametrize("polarity", [0, 1])
def test_group_4_in_both_polarities(polarity):
    paper = grey() > 128
    data = saved(Image.fromarray(paper), "TIFF", compression="group4", tiffinfo={262: polarity})
    assert Image.open(io.BytesIO(data)).tag_v2[262] == polarity
    with open_document(io.BytesIO(data)) as document:
        np.testing.assert_array_equal(document.page(0).grey(HEIGHT) > 128, paper)


@given(st.integers(16, 70), st.integers(16, 70), st.sampled_from([2, 4, 8]), st.booleans())
def test_packed_bits_reduce_to_their_means(width, height, factor, palette):
    bits = np.random.default_rng(width).random((height, width)) < 0.5
    image = Image.fromarray(bits)
    if palette:
        image = Image.fromarray(np.uint8(~bits))
        image.putpalette([255, 255, 255, 0, 0, 0])
    rows, columns = height // factor, width // factor
    means = bits[: rows * factor, : columns * factor].reshape(rows, factor, columns, factor).mean(axis=(1, 3))
    with open_document(io.BytesIO(saved(image, "PNG", bits=1))) as document:
        np.testing.assert_allclose(document.grey(0, factor), means * 255, atol=0.51)


def assert_refused(data, cause, tmp_path):
    (tmp_path / "bad.tif").write_bytes(data)
    with pytest.raises(broadsheet.PageError, match=rf"bad\.tif: .*{cause}"):
        broadsheet.segment(tmp_path / "bad.tif", "lin")


@pytest.mark.parametrize(
    "how", ["CMYK JPEG", "palette", "JPEG 2000", "float TIFF", "tiled BigTIFF", "PDF crop box"]
)
@pytest.mark.parametrize("kept", [0.002, 0.6])
def test_truncated_files_fail_in_words(how, kept, tmp_path):
    data = SAVED_AS[how](grey()[:400, :400].copy())
    assert_refused(data[: int(len(data) * kept)], "truncated", tmp_path)


def test_empty_and_foreign_files_fail_in_words(tmp_path):
    assert_refused(b"", "empty", tmp_path)
    assert_refused(b"<html>Not found</html>", "not a JPEG", tmp_path)


def test_a_locked_pdf_fails_in_words(tmp_path):
    lock = b"/Encrypt <</Filter /Standard /V 1 /R 2 /P -4 /O <%s> /U <%s>>> /ID [<00> <00>]" % (
        b"ab" * 32,
        b"cd" * 32,
    )
    assert_refused(
        saved(grey()[:50], "PDF").replace(b"trailer\n<<", b"trailer\n<<" + lock), "password", tmp_path
    )


def test_a_huge_declared_size_is_refused_from_the_header(tmp_path):
    data = bytearray(saved(grey()[:8, :8], "PNG"))
    data[16:24] = struct.pack(">II", 200_000, 200_000)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    assert_refused(data, "200,000 x 200,000 pixels; the limit is 600,000,000", tmp_path)


def test_too_many_pages_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(base, "MAX_PAGES", 3)
    assert_refused(tiff(*[grey()[:8, :8]] * 4), "limit of 3 pages", tmp_path)


def test_a_page_above_pillows_own_limit_is_read():
    with open_document(
        io.BytesIO(saved(Image.new("1", (14_000, 14_000), 1), "TIFF", compression="group4"))
    ) as document:
        assert document.page(0).grey(1500).min() == 255


def test_a_cut_multi_page_tiff_keeps_its_whole_pages_and_owns_up_to_the_rest():
    data = tiff(*[grey()[:100, :100]] * 3)
    with open_document(io.BytesIO(data[: len(data) * 2 // 3 - 20])) as document:
        assert document.page(0).grey(100).shape == (100, 100)
        with pytest.raises(broadsheet.PageError, match="truncated"):
            document.page(document.page_count - 1).grey(100)


@needs_shared
def test_every_real_file_opens():
    counts = {"g4-multi.tiff": 3, "multipage.tiff": 3, "chicopee_1856_ccitt_4p.pdf": 4, "multipage.pdf": 6}
    sizes = {
        "Portrait_6.jpg": (1200, 1800),
        "1289.jp2": (4552, 7218),
        "chicopee_1856_ccitt_4p.pdf": (7200, 9600),
    }
    files = [f for f in (SHARED / "formats").rglob("*.*") if f.suffix not in (".md", ".xml", ".xsd")]
    assert len(files) > 30
    for file in files:
        with file.open("rb") as stream, open_document(stream) as document:
            assert document.page_count == counts.get(file.name, 1), file
            scan = document.page(0)
            assert (scan.width, scan.height) == sizes.get(file.name, (scan.width, scan.height))
            small = scan.grey(500)
            assert small.shape[1] / small.shape[0] == pytest.approx(scan.width / scan.height, rel=0.01), file
            assert small.mean() > 128 or "chicopee" not in file.name
