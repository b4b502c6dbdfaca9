"""A page as the methods see it: the sheet alone, upright and dark on light."""

from typing import Protocol

import numpy as np

from broadsheet.sheet.placement import Placement


class Page(Protocol):
    """A page whose pixels can be had at a reduced size, which is much cheaper."""

    width: int
    height: int

    def grey(self, long_side: int) -> np.ndarray:
        """The page as uint8, with a long side of at least `long_side` if the scan has that many."""


class UprightPage:
    def __init__(self, scan: Page, orient: bool = True) -> None:
        self._scan = scan
        self.width, self.height = scan.width, scan.height
        self.placement = Placement(scan.width, scan.height)

    def grey(self, long_side: int) -> np.ndarray:
        return self._scan.grey(long_side)


def upright_page(page: Page, orient: bool = True) -> UprightPage:
    """The sheet in a scan. A page that has been through this stage is returned as it is."""
    return page if isinstance(page, UprightPage) else UprightPage(page, orient)
