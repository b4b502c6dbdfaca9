import pytest

from broadsheet import UsageError
from broadsheet.files.jobfile import read_job

CLEAN = (
    'method = "lin"\nworkers = 2\npage_seconds = 1.5\n[input_options]\nanon = true\nprofile = "our scans"\n'
)


def read(text, tmp_path):
    (tmp_path / "job.toml").write_text(text, "utf-8")
    return read_job(str(tmp_path / "job.toml"))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace("2", '"2"').replace("1.5", "'1.5'").replace("true", '"True"'),
        CLEAN.replace("2", "2.0"),
        CLEAN.replace("true", "TRUE  # no key"),
        CLEAN.replace("true", "yes"),
        CLEAN.replace(' "', " “").replace('"', "”"),
        CLEAN.replace(" =", ":").replace("page_", "Page "),
        f"```toml\n{CLEAN}```",
    ],
)
def test_job_files_as_people_type_them(text, tmp_path):
    options = {"anon": True, "profile": "our scans"}
    expected = {"method": "lin", "workers": 2, "page_seconds": 1.5, "input_options": options}
    assert repr(read(text, tmp_path)) == repr(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('workers = "two"', "must be a whole number"),
        ('workers = "2.5"', "must be a whole number"),
        ('workers = 2\nmethod = "lin\0"', "line 2 holds a NUL"),
        ("workers = 2\nmethod = lin", 'line 2.*name = "text"'),
    ],
)
def test_what_is_not_plain_is_named(text, cause, tmp_path):
    with pytest.raises(UsageError, match=rf"job\.toml.*{cause}"):
        read(text, tmp_path)
