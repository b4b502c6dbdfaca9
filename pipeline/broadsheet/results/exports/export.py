"""Exporting a store's pages."""

from broadsheet.results.exports.names import export_stems
from broadsheet.results.exports.page_xml import page_xml
from broadsheet.results.results import Results
from broadsheet.storage import Location
from broadsheet.store.records import DONE
from broadsheet.version import __version__


def export(results: Results, folder: Location) -> int:
    """Write PAGE XML for each done page, and return how many there were."""
    stems = export_stems(
        results.pages[["page_id", "source_page", "source_pages"]].fillna(1).itertuples(index=False)
    )
    count = 0
    for page in results:
        if page.info["status"] == DONE:
            (folder / f"{stems[page.page_id]}.xml").write(
                page_xml(page, page.info["source"], f"Broadsheet {__version__}")
            )
            count += 1
    return count
