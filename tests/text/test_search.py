import os
import shutil

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from broadsheet.errors import UsageError
from broadsheet.files.location import Location
from broadsheet.store import index
from broadsheet.store.parts import Part
from broadsheet.store.words import TEXTS, texts_file, write_texts
from broadsheet.text.formats import parse
from broadsheet.text.search import search
from broadsheet.text.tokens import fold, tokens
from tests.text.sheets import STORY, alto, sheet, text_of

STORIES = {
    "strike": ("Harbour Strike", STORY),
    "mention": (None, "Fish is dear. " * 30 + "It is because of the strike at the harbour. " + "So. " * 60),
    "misread": (None, "The fenator moved arnendments."),
    "garbled": (None, "A harbxur full of boats"),
    "german": ("Zürich", "Die Verſammlung in ZÜRICH: große Straße, ﬁnis, l’été, Œuvre"),
    "coal": (None, "Best coal at the harbour <b>cheap</b>"),
    "japanese": (None, "東京の新聞です"),
}


def write(store, stories, part="part-000001"):
    rows = [
        {"page_id": page, "story_id": 1, "kind": "advert" if page == "coal" else "story"}
        | {"headline": headline, "text": text}
        for page, (headline, text) in stories.items()
    ]
    write_texts(Part(store, part), pa.Table.from_pylist(rows, TEXTS))
    return store


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return write(Location.of(tmp_path_factory.mktemp("store")), STORIES)


def found(store, query, **options):
    return [match.page_id for match in search(store, query, **options)]


@pytest.mark.parametrize(
    ("query", "pages"),
    [
        ("harbour strike", ["strike", "mention"]),
        ('"harbour strike"', ["strike"]),
        ("“STRIKE at the harbour”", ["mention"]),
        ("senator amendments", ["strike", "misread"]),
        ('"senator"', ["strike"]),
        ("amend*", ["strike"]),
        ("anglo-sax*", ["strike"]),
        ("harbour~ boats", ["garbled"]),
        ("hxrbour~1 boats", []),
        ("hxrbour~2 boats", ["garbled"]),
        ("versammlung zurich GROSSE strasse finis ete oeuvre", ["german"]),
        ("Verſammlung Zu\u0308rich", ["german"]),
        ("harbour -strike", ["coal"]),
        ('harbour AND NOT (fish OR "best coal")', ["strike"]),
        ("harbour coal OR fish", ["coal", "mention"]),
        ("coal & cheap", ["coal"]),
        ("新聞", ["japanese"]),
        ("kind:receipt", []),
        ("receipt", []),
        ("'; drop table texts; --", []),
    ],
)
def test_queries(store, query, pages):
    assert found(store, query) == pages


def test_a_misread_word_ranks_below_every_right_one(store):
    assert found(store, "harbour~")[-1] == "garbled"


def test_narrowing_and_limits(store):
    assert found(store, "harbour", kind="advert") == ["coal"]
    assert found(store, "harbour", pages=["mention", "german"]) == ["mention"]
    assert found(store, "harbour", pages=[]) == []
    assert found(store, "harbour", stories=[("coal", 1), ("strike", 2)]) == ["coal"]
    best = search(store, "harbour", limit=1)
    assert (len(best), best.total) == (1, 3)
    assert len(found(store, "harbour", limit=None)) == len(found(store, "harbour", limit=10**30)) == 3
    for options in ({"limit": 0}, {"kind": "picture"}):
        with pytest.raises(UsageError):
            search(store, "harbour", **options)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("", "needs a word"),
        ("?!", "needs a word"),
        ("-coal", "besides those to leave out"),
        ('"harbour strike', "quotation mark is not closed"),
        ('"harbour str*"', "takes no"),
        ('""', "no word between"),
        ("(a OR b", "bracket is not closed"),
        ("a) b", "was not opened"),
        ("a OR", "must be followed"),
        ("AND a", "on each side"),
        ("a AND", "on each side"),
        ("*", "end of a word"),
        ("*bour", "end of a word"),
        ("harbour~3", "1 or 2"),
        ("(" * 50 + "a" + ")" * 50, "10 deep"),
        ("a " * 65, "limit of 64 words"),
    ],
)
def test_a_malformed_query_is_told_why(store, query, cause):
    with pytest.raises(UsageError, match=cause):
        search(store, query)


@given(
    st.lists(
        st.sampled_from([*'()"*~-2 \\:é', " OR ", " NOT ", " AND ", "harbour", "\0"]) | st.text(max_size=3)
    )
)
def test_any_query_gives_hits_or_a_usage_error(store, pieces):
    try:
        matches = search(store, "".join(pieces))
    except UsageError as error:
        assert "is not valid" in str(error)
    else:
        assert all(match.marks for match in matches)


@given(st.text())
def test_a_text_has_the_same_words_in_the_index_and_in_snippets(text):
    found = list(tokens(text))
    assert [word for word, _, _ in found] == fold(text).split()
    assert all(word in fold(text[start:end]) for word, start, end in found)


def test_snippets_mark_the_matches(store):
    for query, page, marked in (
        ("strike harbour", "mention", ["strike", "harbour"]),
        ('"last the dockers"', "strike", ["Last The dockers"]),
        ("versamm* zurich", "german", ["Verſammlung", "ZÜRICH"]),
    ):
        (match,) = search(store, query, pages=[page])
        assert [match.snippet[start:end] for start, end in match.marks] == marked
        assert len(match.snippet) < 210 and "\n" not in match.snippet


def test_matched_words_have_boxes_on_both_sides_of_a_break(store):
    page = sheet()
    (ocr,) = parse(alto(page, scale=1), "alto")
    words = search(store, "amendments")[0].words(text_of(ocr, page.layout))
    assert [(word.text, word.region_id) for word in words] == [("amend-", 3), ("ments", 4)]


def test_the_index_follows_the_store_and_is_rebuilt_from_it(tmp_path):
    store = Location.of(tmp_path)
    with pytest.raises(UsageError, match="broadsheet read"):
        search(store, "one")
    write(store, {"a": (None, "one")})
    write(store / "shard-0001-of-0002", {"b": (None, "one two")})
    assert found(store, "one") == ["a", "b"]
    write(store, {"a": (None, "three")})
    assert (found(store, "one"), found(store, "three")) == (["b"], ["a"])
    texts_file(Part(store, "part-000001")).delete()
    assert search(store, "three").total == 0
    for damaged in ("meta.json", "*.idx", "*.store"):
        for file in (tmp_path / "index").rglob(damaged):
            file.unlink()
            file.write_bytes(b"damaged")
        assert found(store, "one") == ["b"]
    shutil.rmtree(tmp_path / "index")
    assert found(store, "two") == ["b"]


def test_a_store_that_cannot_be_written_is_indexed_in_the_cache(tmp_path, monkeypatch):
    store = write(Location.of(tmp_path / "out"), STORIES)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(index.os, "access", lambda path, mode: False)
    assert found(store, "coal") == ["coal"]
    assert os.listdir(tmp_path / "out") == ["catalog"] and (tmp_path / "cache/broadsheet/index").is_dir()
