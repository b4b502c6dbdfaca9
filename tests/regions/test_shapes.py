import cv2
import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st

from broadsheet.layout import PICTURE, RULE, TEXT
from broadsheet.regions.assemble import layout_from_straight
from broadsheet.regions.components import connected_layout
from broadsheet.regions.raster import paint_outlines, rectangle
from broadsheet.regions.shapes import find_shapes


def shapes_of(mask, side=None):
    classes = np.float32(mask == np.arange(4)[:, None, None])
    return find_shapes(classes, np.zeros(mask.shape, np.float32) if side is None else side, line=6)


def boxes(shapes, kind):
    found = (shape.outline for shape in shapes if shape.kind == kind)
    return sorted(
        tuple(np.rint([*outline.min(0), *outline.max(0)]).astype(int).tolist()) for outline in found
    )


def two_columns():
    mask = np.zeros((300, 220), np.uint8)
    mask[50:280, 10:105] = mask[50:280, 111:210] = TEXT
    return mask


def test_a_thin_bridge_does_not_join_columns():
    mask = two_columns()
    mask[150:152, 100:120] = TEXT
    assert boxes(shapes_of(mask), TEXT) == [(10, 50, 105, 280), (111, 50, 210, 280)]


def test_a_learned_gutter_parts_text_that_touches():
    mask, side = two_columns(), np.zeros((300, 220), np.float32)
    mask[50:280, 105:111] = TEXT
    side[50:280, 106:110] = 0.9
    side[140:150, 106:110] = 0.1  # a smudge
    assert boxes(shapes_of(mask, side), TEXT) == [(10, 50, 107, 280), (109, 50, 210, 280)]


def test_a_spanning_headline_is_whole_and_apart_from_its_columns():
    mask = two_columns()
    mask[25:50, 10:210] = TEXT
    assert boxes(shapes_of(mask), TEXT) == [(10, 25, 210, 50), (10, 50, 105, 280), (111, 50, 210, 280)]


def test_holes_and_ragged_edges_leave_a_rectangle():
    mask = two_columns()[:, :108]
    mask[100:106, 40:52] = mask[200:206, 10:15] = mask[230:233, 103:105] = 0
    (shape,) = shapes_of(mask)
    assert shapely.Polygon(shape.outline).equals(shapely.box(10, 50, 105, 280)) and len(shape.outline) == 4


def test_a_wide_hole_does_not_end_a_block():
    mask = two_columns()[:, :108]
    mask[100:105, 20:95] = mask[50:54, 30:70] = 0
    assert boxes(shapes_of(mask), TEXT) == [(10, 50, 105, 280)]


def test_rules_of_a_grid_stay_thin_and_a_line_in_the_margin_is_none():
    mask = two_columns()
    mask[50:280, 107:109] = mask[160:162, 10:210] = mask[3:5] = RULE
    assert boxes(shapes_of(mask), RULE) == [(10, 160, 210, 162), (107, 50, 109, 280)]


def test_a_worn_rule_is_whole_and_parts_the_text():
    mask = two_columns()[:, :108]
    mask[160:162, 10:105] = RULE
    mask[160:162, 50:58] = TEXT
    shapes = shapes_of(mask)
    assert boxes(shapes, RULE) == [(10, 160, 105, 162)]
    assert boxes(shapes, TEXT) == [(10, 50, 105, 160), (10, 162, 105, 280)]


def test_a_picture_with_a_pale_middle_is_one_box_without_its_caption():
    mask = np.zeros((200, 200), np.uint8)
    mask[20:140, 30:170], mask[50:90, 60:120], mask[143:160, 30:170] = PICTURE, 0, TEXT
    shapes = shapes_of(mask)
    assert (boxes(shapes, PICTURE), boxes(shapes, TEXT)) == ([(30, 20, 170, 140)], [(30, 143, 170, 160)])


def test_cells_are_painted_by_their_centres_and_the_smaller_wins():
    numbers = paint_outlines([rectangle(1, 1, 2, 2), rectangle(-5, 0, 3.4, 2.6)], (4, 4))
    assert numbers.tolist() == [[2, 2, 2, 0], [2, 1, 2, 0], [2, 2, 2, 0], [0, 0, 0, 0]]


@given(st.integers(0, 2**32), st.integers(2, 30), st.floats(-0.1, 0.1))
def test_any_mask_gives_valid_polygons_inside_the_page(seed, grain, lean):
    coarse = np.random.default_rng(seed).integers(4, size=(grain, grain), dtype=np.uint8)
    mask = cv2.resize(coarse, (90, 120), interpolation=cv2.INTER_NEAREST)
    to_page = np.array([[3, lean, 0], [-lean, 3, 0]])
    for layout in (
        layout_from_straight(shapes_of(mask), to_page, 270, 360),
        connected_layout(mask, mask * 0.0, 270, 360),
    ):
        polygons = [shapely.Polygon(region.polygon) for region in layout.regions]
        assert all(polygon.is_valid and shapely.box(0, 0, 270, 360).contains(polygon) for polygon in polygons)
        assert set(np.unique(layout.labels)) - {0} == {region.region_id for region in layout.regions}
