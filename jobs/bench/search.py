"""A million generated stories: indexing them, and queries of every kind."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.execution.job import Job
from broadsheet.files.location import Location
from broadsheet.settings import Settings
from broadsheet.store.index import FOLDER
from broadsheet.store.parts import Part, conform
from broadsheet.store.records import DONE, PAGES
from broadsheet.store.root import create_or_check
from broadsheet.store.words import TEXTS, write_texts
from broadsheet.store.writer import PART_PAGES
from jobs.bench.meter import MB, timed
from jobs.figures.tables import print_table

STORIES_A_PAGE = 20
MEAN_WORDS = 120
VOCABULARY = 1_000_000  # by Zipf's law, so that its long tail stands for OCR's misreadings
_INDEX = """
import sys, time
from broadsheet.files.location import Location
from broadsheet.store.index import current_index, text_files
store = Location.of(sys.argv[1])
current_index(store, text_files(store))
print(time.process_time())
"""
_QUERIES = """
import sys, time, broadsheet
results = broadsheet.open(sys.argv[1])
results.search(sys.argv[2])  # loads the libraries
for query in sys.argv[3:]:
    query, _, year = query.partition(" in ")
    started, cpu = time.perf_counter(), time.process_time()
    hits = (results.query(date=year) if year else results).search(query)
    snippets = [hit.snippet for hit in hits]
    print(hits.total, time.perf_counter() - started, time.process_time() - cpu)
"""


def search(_: str, scratch: Path, stories: int = 1_000_000) -> None:
    out = scratch / "out"
    words = _generate(out, stories // (PART_PAGES * STORIES_A_PAGE))
    seconds, peak, cpu = timed("-c", _INDEX, out)
    size = sum(file.stat().st_size for file in (out / FOLDER).rglob("*"))
    print_table(
        f"Indexing {stories:,} stories of {MEAN_WORDS} words on average",
        ["wall s", "CPU s", "peak MB", "MB on disk"],
        [[f"{seconds:.0f}", f"{float(cpu):.0f}", f"{peak / MB:.0f}", f"{size / MB:.0f}"]],
    )
    long = next(word for word in words[500:] if len(word) >= 8)
    queries = {
        "two words": f"{words[300]} {long}",
        "the commonest word": words[0],
        "the two commonest, as a phrase": f'"{words[0]} {words[1]}"',
        "a prefix of three letters": f"{long[:3]}*",
        "a word with two errors": f"{long}~2",
        "two words, in one year of 100": f"{words[30]} {long} in 1914",
    }
    lines = timed("-c", _QUERIES, out, words[4000], *queries.values())[2].splitlines()
    rows = [
        [name, f"{int(found):,}", f"{float(wall):.2f}", f"{float(cpu):.2f}"]
        for name, (found, wall, cpu) in zip(queries, map(str.split, lines))
    ]
    cold = timed("-m", "broadsheet", "search", out, queries["two words"])[0]
    rows.append(["`broadsheet search`, two words", rows[0][1], f"{cold:.2f}", ""])
    print_table("The best 20, with snippets", ["query", "found", "wall s", "CPU s"], rows)


def _generate(folder: Path, parts: int) -> list[str]:
    """A store with pages and texts alone. Returns its commonest words, in order."""
    rng, store = np.random.default_rng(0), Location.of(folder)
    create_or_check(store, Job(Settings("lin"), None, store, 0, 0).recipe)
    ranks = np.arange(1, VOCABULARY + 1)
    lengths = (2 + np.log10(ranks) + rng.integers(4, size=VOCABULARY)).astype(int)
    letters = rng.integers(ord("a"), ord("z") + 1, lengths.sum(), np.uint8)
    vocabulary = pa.StringArray.from_buffers(VOCABULARY, pa.py_buffer(_ends(lengths)), pa.py_buffer(letters))

    def prose(counts: np.ndarray) -> pa.Array:
        chosen = ((VOCABULARY + 1.0) ** rng.random(counts.sum())).astype(int) - 1
        return pc.binary_join(pa.ListArray.from_arrays(_ends(counts), vocabulary.take(chosen)), " ")

    count = PART_PAGES * STORIES_A_PAGE
    for number in range(parts):
        part = Part(store, f"part-{number + 1:06d}")
        ids = pa.array(f"title/{number:04d}/{page:04d}.jp2" for page in range(PART_PAGES))
        headlines = prose(rng.integers(2, 9, count))
        bodies = prose(rng.geometric(1 / (MEAN_WORDS - 5), count))
        texts = {
            "page_id": ids.take(np.arange(count) // STORIES_A_PAGE),
            "story_id": np.arange(count) % STORIES_A_PAGE + 1,
            "kind": ["story"] * count,
            "headline": headlines,
            "text": pc.binary_join_element_wise(headlines, bodies, "\n\n"),
        }
        write_texts(part, conform(pa.table(texts), TEXTS))
        pages = {
            "page_id": ids,
            "status": [DONE] * PART_PAGES,
            "text_source": ["alto"] * PART_PAGES,
            "date": [f"{1850 + page % 100}-06-01" for page in range(PART_PAGES)],
        }
        part.write("pages", conform(pa.table(pages), PAGES.append(pa.field("date", pa.string()))))
    return vocabulary[:5000].to_pylist()


def _ends(lengths: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
