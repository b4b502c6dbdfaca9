"""A store, opened for reading."""

from broadsheet.layout import KINDS
from broadsheet.results import display
from broadsheet.results.page import Page
from broadsheet.results.selection import Selection
from broadsheet.store.status import totals


class Results(Selection):
    """The whole store. Made by `broadsheet.open`."""

    def page(self, page_id: str) -> Page:
        """One page with all its regions. Raises KeyError if the store has no such page."""
        for page in self.query(page_id=page_id):
            return page
        raise KeyError(f"{self._catalog.store} has no page '{page_id}'.")

    def _repr_html_(self) -> str:
        found = totals(self._catalog)
        return display.facts(
            {
                "store": str(self._catalog.store),
                "method": self._catalog.attributes["method"],
                "pages": f"{found.done:,} done, {found.failed:,} failed",
                "stories and adverts": f"{found.stories:,}" if found.stories else None,
                **{
                    f"{kind} regions": f"{found.regions(kind):,} ({found.share(kind):.1%} of a page)"
                    for kind in KINDS
                },
            }
        )
