"""JSON Lines: a story a line, with its page's metadata. No image is opened."""

import json
from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.results.exports.target import Exported, Format
from broadsheet.store.parts import Part

_OF_THE_PAGE = ("source", "source_page", "width", "height", "orientation", "text_source")
_OTHER_LINE_ENDS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}  # to some readers
_ROWS_AT_ONCE = 2000


class JsonLines(Format):
    def write(self, threads: int, tally: Exported, progress: Callable[[Exported], None]) -> None:
        query, written, unread = self.target.selection._query, 0, 0

        def read(part: Part) -> tuple[pa.Table, pa.Table]:
            pages = query.pages(part, ["page_id", *_OF_THE_PAGE])
            stories = query.stories(part).sort_by([("page_id", "ascending"), ("order", "ascending")])
            return pages, stories

        with self.target.check_ours("stories.jsonl", b', "story_id": ').writing() as out:
            for pages, stories in map(read, self.target.selection._catalog.parts()):
                of_page = {row["page_id"]: row for row in pages.to_pylist()}
                for batch in stories.to_batches(_ROWS_AT_ONCE):
                    for story in batch.to_pylist():
                        line = json.dumps(story | of_page.get(story["page_id"], {}), ensure_ascii=False)
                        out.write(line.translate(_OTHER_LINE_ENDS).encode() + b"\n")
                written += len(stories)
                unread += pc.sum(pc.is_null(pages["text_source"])).as_py() or 0
                tally.pages += len(pages)
                progress(tally)
        if tally.pages and not written:
            tally.note = "these pages have no stories. The default method gives them; see `run --upgrade`."
        elif unread:
            tally.note = f"{unread:,} of the pages have no text yet. `broadsheet read` gives them some."
