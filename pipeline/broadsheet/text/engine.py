"""Stories and queries as tantivy takes them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pyarrow as pa
import tantivy
from tantivy import Occur, Query

from broadsheet.errors import BroadsheetError
from broadsheet.text.query import AnyOf, Node, Term
from broadsheet.text.tokens import fold

VERSION = 1  # of the schema and of `fold`. An index of another is made again.
TOKENIZER = "whitespace"  # `fold` has done the rest
_HEADLINE_WEIGHT = 1.5  # added to its weight as a part of the text
_PREFIX_SCORE = 1.0
_INEXACT_SCORE = 1e-7  # below that of the commonest word, rightly spelt


class IndexFault(BroadsheetError):
    """The index cannot be read or written."""


@contextmanager
def faults_caught() -> Iterator[None]:
    """tantivy reports a fault as a ValueError, or panics. A panic's class cannot be imported."""
    try:
        yield
    except BaseException as error:
        if type(error) is not ValueError and type(error).__name__ != "PanicException":
            raise
        raise IndexFault(f"The search index cannot be used: {error}") from error


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    for name in ("headline", "text"):
        builder.add_text_field(name, tokenizer_name=TOKENIZER)
    for name in ("key", "file"):
        builder.add_text_field(name, stored=True, tokenizer_name="raw", index_option="basic")
    for name in ("page_id", "kind"):
        builder.add_text_field(name, tokenizer_name="raw", index_option="basic")
    # One document for each file has this field. So the index itself, in the same commit, says what it holds.
    builder.add_text_field("version", stored=True, tokenizer_name="raw", index_option="basic")
    return builder.build()


SCHEMA = _schema()
RECEIPTS = Query.term_query(SCHEMA, "kind", "receipt", "basic")


def key(page_id: str, story_id: int | None, region_id: int | None = None) -> str:
    return f"{story_id or ''}/{region_id or ''}/{page_id}"


def page_of(key: str) -> str:
    return key.split("/", 2)[2]


def documents(file: str, version: str, texts: pa.Table) -> Iterator[tantivy.Document]:
    """A document for each row of a file of texts, and one for the file."""
    for batch in texts.to_batches(1000):
        for row in batch.to_pylist():
            document = tantivy.Document()
            document.add_text("key", key(row["page_id"], row["story_id"], row["region_id"]))
            document.add_text("file", file)
            document.add_text("page_id", row["page_id"])
            document.add_text("kind", row["kind"])
            document.add_text("headline", fold(row["headline"] or ""))
            document.add_text("text", fold(row["text"]))
            yield document
    yield tantivy.Document(kind="receipt", file=file, version=version)


def narrowed(query: Query, **allowed: Iterable[str] | None) -> Query:
    """Only documents whose field has one of the values. Scores stay as they are."""
    filters = [
        Query.const_score_query(Query.term_set_query(SCHEMA, field, list(values)), 0)
        for field, values in allowed.items()
        if values is not None
    ]
    return Query.boolean_query([(Occur.Must, part) for part in (query, *filters)]) if filters else query


def compiled(node: Node) -> Query:
    if isinstance(node, Term):
        in_headline = Query.boost_query(_term(node, "headline"), _HEADLINE_WEIGHT)
        return Query.boolean_query([(Occur.Must, _term(node, "text")), (Occur.Should, in_headline)])
    if isinstance(node, AnyOf):
        return _any(map(compiled, node.wanted))
    return Query.boolean_query(
        [(Occur.Must, compiled(part)) for part in node.wanted]
        + [(Occur.MustNot, compiled(part)) for part in node.unwanted]
    )


def _term(term: Term, field: str) -> Query:
    words = list(term.words)
    if len(words) > 1:
        return (Query.phrase_prefix_query if term.prefix else Query.phrase_query)(SCHEMA, field, [*words])
    ways = [Query.term_query(SCHEMA, field, words[0], "freq")]
    if term.prefix:
        begins = Query.fuzzy_term_query(SCHEMA, field, words[0], distance=0, prefix=True)
        ways.append(Query.const_score_query(begins, _PREFIX_SCORE))
    if term.misreadings:
        misread = Query.term_set_query(SCHEMA, field, sorted(term.misreadings))
        ways.append(Query.const_score_query(misread, _INEXACT_SCORE))
    for errors in range(1, term.errors + 1):  # so that one error counts for more than two
        near = Query.fuzzy_term_query(SCHEMA, field, words[0], errors, transposition_cost_one=False)
        ways.append(Query.const_score_query(near, _INEXACT_SCORE))
    return _any(ways) if len(ways) > 1 else ways[0]


def _any(queries: Iterable[Query]) -> Query:
    return Query.boolean_query([(Occur.Should, query) for query in queries])
