import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from aiobotocore.client import AioBaseClient
from hypothesis import given
from hypothesis import strategies as st

import broadsheet
from broadsheet.files.location import Location
from broadsheet.layout import KINDS
from broadsheet.store.parts import Part
from tests.results.stores import hand_store


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """The same catalog twice: with a row group for each kind, and with groups that mix the kinds."""
    folder = tmp_path_factory.mktemp("scan")
    both = [hand_store(folder, {f"{n}.png": {"page": n} for n in range(4)}, False, out) for out in "ab"]
    file = folder / "b/catalog/regions/part-000001.parquet"
    pq.write_table(
        pq.read_table(file).sort_by([("page_id", "ascending"), ("order", "ascending")]),
        file,
        row_group_size=4,
    )
    return both


@given(st.lists(st.sampled_from(KINDS), unique=True), st.integers(0, 140), st.lists(st.integers(0, 4)))
def test_passing_over_row_groups_loses_no_region(stores, kinds, height, pages):
    every = stores[0].query().regions
    wanted = every[every.kind.isin(kinds) & (every.y1 - every.y0 >= height) & every.page.isin(pages)]
    for results in stores:
        found = results.query(kinds, min_height=height, page=pages).regions
        assert (
            found[["page_id", "region_id"]].values.tolist()
            == wanted[["page_id", "region_id"]].values.tolist()
        )


def test_a_store_on_s3_is_read_while_its_newest_part_is_replaced(s3, tmp_path, monkeypatch):
    """After every request the part changes in size and ETag, as a run's flush would change it."""
    hand_store(tmp_path, {"a.png": {"date": "1914"}})
    s3.upload(tmp_path / "out", "out")
    local, call, versions = (
        Part(Location.of(tmp_path / "out"), "part-000001"),
        AioBaseClient._make_api_call,
        [],
    )

    async def call_then_replace(client, operation, request):
        answer = await call(client, operation, request)
        table = request.get("Key", "").removeprefix("out/catalog/").partition("/")[0]
        if table in ("pages", "regions", "stories"):
            versions.append(table)
            rows, sink = local.read(table), pa.BufferOutputStream()
            pq.write_table(rows.replace_schema_metadata({"padding": "x" * 97 * len(versions)}), sink)
            s3.put(request["Key"], sink.getvalue().to_pybytes())
        return answer

    monkeypatch.setattr(AioBaseClient, "_make_api_call", call_then_replace)
    selection = broadsheet.open(s3 / "out", out_options=s3.options).query(date=1914, kind="picture")
    assert (len(selection.pages), len(selection.regions), len(selection.stories)) == (1, 2, 2)
    assert set(versions) == {"pages", "regions", "stories"}
