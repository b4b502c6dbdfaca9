"""Draw the README's two pictures from the demo.

broadsheet demo && python -m jobs.figures.readme_pictures
"""

from PIL import Image, ImageOps

import broadsheet
from broadsheet.synthetic.demo import QUERY, SHOWPIECE

_GAP = 12


def _row(images: list[Image.Image], height: int) -> Image.Image:
    scaled = [ImageOps.contain(image, (9 * height, height), Image.Resampling.LANCZOS) for image in images]
    row, x = Image.new("RGB", (sum(image.width + _GAP for image in scaled) - _GAP, height), "white"), 0
    for image in scaled:
        row.paste(image, (x, 0))
        x += image.width + _GAP
    return row


def main() -> None:
    results = broadsheet.open("broadsheet-demo/store")
    page = results.page(SHOWPIECE)
    _row([page.image(), page.overlay(900, by="story")], 640).save(
        "docs/images/demo.jpg", quality=80, optimize=True
    )
    best = results.query(date=(1916, 1918)).search(QUERY)[0]
    _row([best.crop()], 420).save("docs/images/search.jpg", quality=80, optimize=True)


if __name__ == "__main__":
    main()
