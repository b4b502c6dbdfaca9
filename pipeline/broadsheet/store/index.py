"""The search index: where it lies, and keeping it in step with the store's files of texts.

It holds nothing that those files do not, so it may be deleted at any time.
"""

import hashlib
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import tantivy
from filelock import FileLock

from broadsheet.files.location import Location
from broadsheet.process.parallel import in_order
from broadsheet.store.shards import shards_in
from broadsheet.store.words import TEXTS_FOLDER, read_texts
from broadsheet.text import engine

FOLDER = "index"
_WRITER_BYTES = 200 << 20
_COMMIT_STORIES = 250_000  # the most that a kill can cost
_REMOTE_READS = 4  # at once

Versions = dict[str, str]  # by each file's path in the store
Progress = Callable[[int, int], None]  # files indexed, and to be indexed


def text_files(store: Location) -> Versions:
    folders = [TEXTS_FOLDER, *(f"{shard.name}/{TEXTS_FOLDER}" for shard in shards_in(store))]
    versions = {}
    for folder in folders:
        for name, version in _listed(store / folder).items():
            if name.endswith(".parquet") and name[0] != ".":
                versions[f"{folder}/{name}"] = version
    return versions


def part_of(file: str) -> tuple[str, str]:
    """The shard and name of the catalog part that one of `text_files` belongs to."""
    shard, _, name = file.partition(f"{TEXTS_FOLDER}/")
    return shard.rstrip("/"), name.removesuffix(".parquet")


def _listed(folder: Location) -> Versions:
    versions = {}
    with suppress(FileNotFoundError), folder.explained("list"):
        if not folder.local:
            entries = folder.fs.ls(folder.fs_path, detail=True)
            return {
                entry["name"].rpartition("/")[2]: repr(
                    [entry.get(key) for key in ("size", "ETag", "created")]
                )
                for entry in entries
            }
        for name in os.listdir(folder.path):
            with suppress(FileNotFoundError):  # a run has just removed it
                status = os.stat(f"{folder.path}/{name}")
                versions[name] = f"{status.st_size} {status.st_mtime_ns}"
    return versions


def index_folder(store: Location) -> Path:
    """In the store if that is on a disk and may be written to, and else in the user's cache."""
    own = Path(store.path, FOLDER)
    if store.local and os.access(own if own.exists() else store.path, os.W_OK):
        return own
    endpoint = store.options.get("endpoint_url") or os.environ.get("AWS_ENDPOINT_URL")
    name = hashlib.blake2b(repr((str(store), endpoint)).encode(), digest_size=12).hexdigest()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "broadsheet", FOLDER, name)


def current_index(
    store: Location, files: Versions, rebuild: bool = False, progress: Progress | None = None
) -> tantivy.Searcher:
    """The index of just these files. One that is missing, damaged or of another version is made again."""
    home = index_folder(store)
    folder = home / f"format-{engine.VERSION}"
    with Location.of(home).explained("write the search index in", missing_is_fault=True):
        home.mkdir(parents=True, exist_ok=True)
        with FileLock(home / ".lock"):
            if not rebuild:
                with suppress(engine.IndexFault), engine.faults_caught():
                    return _updated(folder, store, files, progress)
            shutil.rmtree(folder, ignore_errors=True)
            with engine.faults_caught():
                return _updated(folder, store, files, progress)


def _updated(folder: Path, store: Location, files: Versions, progress: Progress | None) -> tantivy.Searcher:
    folder.mkdir(exist_ok=True)
    index = tantivy.Index(engine.SCHEMA, str(folder))
    index.config_reader("manual")
    held = _held(index.searcher())
    if held == files:
        return index.searcher()
    new = [name for name in sorted(files) if held.get(name) != files[name]]
    writer, waiting = index.writer(_WRITER_BYTES, num_threads=1), 0
    try:
        for name in held.keys() - files.keys():
            writer.delete_documents_by_term("file", name)
        tables = in_order(lambda name: read_texts(store / name), new, 1 if store.local else _REMOTE_READS)
        for done, (name, texts) in enumerate(zip(new, tables), 1):
            writer.delete_documents_by_term("file", name)
            for document in () if texts is None else engine.documents(name, files[name], texts):
                writer.add_document(document)
                waiting += 1
            if waiting >= _COMMIT_STORIES:
                writer.commit()
                waiting = 0
            if progress:
                progress(done, len(new))
        writer.commit()
    finally:
        writer.wait_merging_threads()  # which also gives up the writer's lock
    index.reload()
    return index.searcher()


def _held(searcher: tantivy.Searcher) -> Versions:
    hits = searcher.search(engine.RECEIPTS, searcher.doc_freq("kind", "receipt") + 1).hits
    receipts = [searcher.doc(address) for _, address in hits]
    return {receipt["file"][0]: receipt["version"][0] for receipt in receipts}
