"""Oudjemia, Ameer and Ouahabi: Lin's features and stages on fixed blocks. See docs/methods/lin.md."""

from broadsheet.methods.base import Page, Sheet
from broadsheet.methods.lin import Lin, full_size_sheet

BLOCK_SIZE = (32, 32)  # the best of the paper's three


class Oudjemia(Lin):
    def working_sheet(self, page: Page) -> Sheet:
        return full_size_sheet(page, self.settings.block_size or BLOCK_SIZE)
