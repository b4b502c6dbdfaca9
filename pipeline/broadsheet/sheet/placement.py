"""How the upright print lies in its scan, and the way back there for what is found on it."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
import shapely

from broadsheet.layout import Layout, Points, Region


@dataclass(frozen=True, eq=False)
class Placement:
    """`matrix` is the 2×3 map from (x, y) on the upright sheet to the scan, or None if they are the same.

    The rest is in the scan's terms, as on a `Layout`.
    """

    width: int
    height: int
    matrix: np.ndarray | None = None
    orientation: int = 0
    outline: Points = ()
    warnings: tuple[str, ...] = ()

    def onward(self, to_upright: np.ndarray) -> np.ndarray:
        """A 2×3 map that ends on the upright sheet, continued to the scan."""
        return to_upright if self.matrix is None else self.matrix @ np.vstack([to_upright, (0, 0, 1)])

    def carried_back(self, layout: Layout) -> Layout:
        """A layout of the upright sheet as one of the scan, in the same order and with cells as large."""
        if self.matrix is None:
            return layout
        size = np.array([self.width, self.height])
        cells = np.maximum(np.rint(size / layout.scale), 1).astype(int)
        to_scan = self.onward(
            np.eye(2, 3) * [[layout.width], [layout.height]] / [*layout.mask.shape[::-1], 1]
        )
        labels = cv2.warpAffine(
            layout.labels.astype(np.float32),
            by_centres(to_scan * (cells / size)[:, None]),
            (int(cells[0]), int(cells[1])),
            flags=cv2.INTER_NEAREST,
        ).astype(layout.labels.dtype)

        # A region that lies off the scan, or between its cells, goes: labels and regions always agree.
        owned = np.bincount(labels.ravel(), minlength=len(layout.regions) + 1)
        kept: dict[int, Region] = {}
        for region in layout.regions:
            polygon = self._polygon(region.polygon)
            if owned[region.region_id] and not polygon.is_empty:
                kept[region.region_id] = _moved(region, len(kept), polygon)
        numbers, kinds = np.zeros(len(owned), labels.dtype), np.zeros(len(owned), np.uint8)
        numbers[list(kept)] = np.arange(1, len(kept) + 1)
        kinds[layout.labels] = layout.mask
        kinds[numbers == 0] = 0
        return Layout(
            self.width,
            self.height,
            kinds[labels],
            numbers[labels],
            tuple(kept.values()),
            warnings=layout.warnings,
        )

    def _polygon(self, ring: Points) -> shapely.Polygon:
        """A valid, simple polygon of whole pixels inside the scan; empty if nothing is left."""
        assert self.matrix is not None
        polygon = shapely.Polygon(np.array(ring) @ self.matrix[:, :2].T + self.matrix[:, 2]).buffer(0)
        inside = shapely.intersection(polygon, shapely.box(0, 0, self.width, self.height), grid_size=1)
        parts = [shapely.Polygon(part.exterior) for part in shapely.get_parts(inside) if part.area]
        return max(parts, key=lambda part: part.area, default=shapely.Polygon())


def by_centres(matrix: np.ndarray) -> np.ndarray:
    """A map between pixel corners, in OpenCV's convention: (0, 0) is the first pixel's centre."""
    return np.column_stack([matrix[:, :2], matrix[:, 2] + matrix[:, :2].sum(axis=1) / 2 - 0.5])


def _moved(region: Region, place: int, polygon: shapely.Polygon) -> Region:
    x0, y0, x1, y1 = map(int, polygon.bounds)
    ring = tuple((x, y) for x, y in shapely.get_coordinates(polygon)[:-1].astype(int).tolist())
    return replace(
        region, region_id=place + 1, order=place, x0=x0, y0=y0, x1=x1, y1=y1, area=polygon.area, polygon=ring
    )
