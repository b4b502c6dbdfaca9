"""Objects that S3 lists and will not give."""

import pytest

from broadsheet.archive.listing import describe
from broadsheet.archive.source import Source, Unreachable, fetch
from broadsheet.files.location import Location, StorageError
from tests.archive.files import found, tile, write, zipped
from tests.pages import write_issue

FAULTS = [
    (403, "AccessDenied", "refused"),
    (403, "InvalidObjectState", "archival storage"),
    (400, "KMS.DisabledException", "KMS key"),
]


@pytest.fixture
def batch(s3, tmp_path):
    for issue in ("1900010201", "1900010301"):
        write_issue(tmp_path / issue, ["1", "2"])
        write(tmp_path / issue, dict.fromkeys(["1.tif", "1.jp2", "2.tif", "2.jp2"], tile()))
    s3.upload(tmp_path, "in")
    return lambda: found(s3 / "in", options=s3.options)


@pytest.mark.parametrize(("status", "code", "cause"), FAULTS)
def test_a_refused_object_has_a_problem_of_its_own(status, code, cause, s3):
    s3.put("a.png", tile())
    s3.put("in/b.zip", zipped({"a.png": tile()}))
    s3.refuse = lambda method, path: (status, code) if path.endswith((".png", ".zip")) else None
    for name in ("a.png", "in/b.zip/a.png"):
        assert cause in describe(Source(name, Location.of(s3 / name, s3.options))).problem
    assert cause in found(s3 / "in", options=s3.options)["b.zip"].problem
    with pytest.raises(Unreachable, match=cause):
        fetch(Location.of(s3 / "a.png", s3.options))


def test_credentials_that_are_refused_are_no_fault_of_an_object(s3):
    s3.refuse = lambda method, path: (403, "InvalidAccessKeyId")
    with pytest.raises(StorageError, match="credentials"):
        describe(Source("a.png", Location.of(s3 / "a.png", s3.options)))


@pytest.mark.parametrize(("status", "code", "cause"), FAULTS)
def test_a_mets_file_out_of_reach_fails_alone(status, code, cause, batch, s3):
    s3.refuse = lambda method, path: (status, code) if path.endswith("0201.xml") else None
    pages = batch()
    assert cause in pages.pop("1900010201/1900010201.xml").problem
    assert {name: source.metadata_known for name, source in pages.items()} == {
        f"{issue}/{page}.tif": issue == "1900010301"
        for issue in ("1900010201", "1900010301")
        for page in "12"
    }


def test_a_readable_jpeg_2000_is_chosen_over_an_archived_tiff(batch, s3):
    for page in "12":
        s3.put(f"in/1900010201/{page}.tif", tile(), StorageClass="DEEP_ARCHIVE")
    s3.boto.restore_object(Bucket=s3.name, Key="in/1900010201/2.tif", RestoreRequest={"Days": 1})
    assert [(name, source.out_of_reach) for name, source in batch().items()][:2] == [
        ("1900010201/1.jp2", ("1900010201/1.tif",)),
        ("1900010201/2.tif", ()),
    ]


def test_a_subfolder_does_not_split_an_issue(batch, s3):
    s3.put("in/1900010201/1_ocr/notes.txt", b"")
    s3.put("in/1900010201/1/notes.txt", b"")
    assert [
        (source.location.name, source.metadata["sequence"], source.problem) for source in batch().values()
    ] == [
        ("1.tif", 1, None),
        ("2.tif", 2, None),
    ] * 2
