import numpy as np
import pytest

from tests.results.stores import HEADLINE, hand_store


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    pages = {"a.png": {"date": "1914-08-05"}, "b.png": {"date": "1915-01-02", "score": "mine"}}
    return hand_store(tmp_path_factory.mktemp("hits"), pages)


@pytest.mark.parametrize(
    ("filters", "words", "found"),
    [
        ({}, "dockers", [("a.png", 1), ("b.png", 1)]),
        ({"date": 1915}, "dockers", [("b.png", 1)]),
        ({"date": 1800}, "dockers", []),
        ({"kind": "advert"}, "dockers", []),
        ({"kind": "advert", "date": 1914}, "soap", [("a.png", 3)]),
        ({"kind": "picture", "date": 1914}, "dockers", [("a.png", 1)]),
        ({"kind": "picture"}, "wheat", []),
    ],
)
def test_a_search_keeps_to_its_selection(filters, words, found, results):
    hits = results.query(**filters).search(words)
    assert [(hit.page_id, hit.story_id) for hit in hits] == found
    assert len(hits.to_pandas()) == hits.total == len(found) and f"{len(found)} found" in hits._repr_html_()


def test_a_hit_shows_its_story_with_the_words_marked(results):
    hits = results.search("returned", limit=1)
    [hit], html = hits, hits._repr_html_()
    assert hits.total == 2 and hit.headline == HEADLINE and hit.page.page_id == "a.png"
    assert "data:image/jpeg" in html and "<mark>returned</mark>" in html and "<b>" not in html
    crop = np.array(hit.crop()).astype(int)
    yellow = crop[..., 0] - crop[..., 2] > 100
    assert yellow[34:48, 90:114].mean() > 0.5 and yellow[54:68, :48].mean() > 0.5  # "re-" and "turned"
    assert not yellow[:28].any() and not yellow[74:].any() and not yellow[30:48, :85].any()
    assert hit.crop(marked=False) == hit.page.crop(hit.page.stories[0])
    assert hits.to_pandas().loc[0, ["date", "headline"]].tolist() == ["1914-08-05", HEADLINE]
