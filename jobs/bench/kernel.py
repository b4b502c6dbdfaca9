"""The GLCM kernel against a loop over scikit-image's `graycomatrix`, on the same pixels."""

import timeit
from functools import partial
from pathlib import Path

from broadsheet.archive.source import open_source
from broadsheet.files.location import Location
from broadsheet.methods.base import resized
from broadsheet.texture.glcm import glcm_features
from broadsheet.texture.reference import reference_features
from jobs.bench.meter import files_of
from jobs.figures.tables import print_table


def kernel(pages: str, scratch: Path) -> None:
    files, crops, rows = files_of(pages), [], []
    for file in files[:: max(len(files) // 4, 1)]:
        with open_source(Location.of(file)) as document:
            grey = resized(document.page(0), 1600)
        crops.append(grey[len(grey) // 3 :, grey.shape[1] // 3 :][:384, :384].copy())  # print, not margin
    for side in (8, 16, 32):
        fast, slow = (
            sum(
                min(timeit.repeat(partial(features, crop, (side, side)), number=1, repeat=repeat))
                for crop in crops
            )
            for features, repeat in ((glcm_features, 10), (reference_features, 2))
        )
        rows.append([side, f"{sum(crop.size for crop in crops) / fast / 1e6:.0f}", f"{slow / fast:.0f}"])
    print_table("GLCM kernel", ["block", "Mpx a second", "times the `graycomatrix` loop"], rows)
