"""Training `lin-learnt`: how much of a cluster is picture, and how much of the rest is text."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from broadsheet.errors import UsageError
from broadsheet.evaluation.truth import UNJUDGED, TruthPage, paint, truth_scan
from broadsheet.layout import BACKGROUND, CLASSES, PICTURE, TEXT
from broadsheet.methods.base import Sheet
from broadsheet.methods.grid import block_means
from broadsheet.methods.lin_learnt.clusters import cluster_page, describe
from broadsheet.methods.lin_learnt.forest import fit_forest
from broadsheet.methods.plain_model import dump_model
from broadsheet.methods.refined.inputs import BLOCK, working_sheet
from broadsheet.texture.glcm import glcm_features
from broadsheet.training.request import Request, reading

_STARTS = 3  # of k-means on each page: each gives other clusters to learn from
_INK_CONTRAST, _INK_WINDOW = 0.88, 41
_PRINTED, _BARE = 0.15, 0.01  # shares of ink in and around a block
_MARGIN = 0.06  # of the page: the ink here may be a scanner's border


@dataclass(frozen=True)
class Lesson:
    """One page's clusters. By kind: the share of the page in each that is of it, and that is judged."""

    traits: np.ndarray
    right: dict[int, np.ndarray]
    judged: dict[int, np.ndarray]
    collection: str


def train(pages: Sequence[TruthPage], request: Request) -> bytes:
    lessons = []
    for page in reading(pages, request):
        with truth_scan(page) as scan:
            sheet = working_sheet(scan)
        lessons.append(lesson_of(page, sheet, request.seed))
    return model_from(lessons, request)


def model_from(lessons: Sequence[Lesson], request: Request) -> bytes:
    """Each set weighs the same, so that a large one does not drown a small one."""
    sizes = Counter(lesson.collection for lesson in lessons)
    traits = np.concatenate([lesson.traits for lesson in lessons])
    by_set = np.concatenate([np.full(len(own.traits), 1 / sizes[own.collection]) for own in lessons])
    forests = {}
    for kind in (TEXT, PICTURE):
        right = np.concatenate([lesson.right[kind] for lesson in lessons])
        judged = np.concatenate([lesson.judged[kind] for lesson in lessons])
        told = judged > 0
        if not told.any() or (kind == TEXT and not (right.any() and (right < judged).any())):
            raise UsageError("The truth must give both text blocks and others to learn from.")
        shares, weights = right[told] / judged[told], (judged * by_set)[told]
        forests[CLASSES[kind]] = fit_forest(traits[told], shares, weights, request.seed)
    return dump_model(request.method, forests)


def lesson_of(page: TruthPage, sheet: Sheet, seed: int) -> Lesson:
    features = glcm_features(sheet.grey, (BLOCK, BLOCK))
    descriptors = describe(features, sheet.grey, BLOCK)
    starts = [cluster_page(descriptors, features, _STARTS * seed + n) for n in range(_STARTS)]
    classes = block_classes(page, sheet)
    known = classes != UNJUDGED
    is_text, judged = classes == TEXT, known & (classes != PICTURE)
    if TEXT not in page.labelled:
        is_text, told = _print_and_paper(sheet.grey)
        judged &= told
    # Where pictures are unlabelled, only a marked region is known not to be one.
    for_pictures = known if PICTURE in page.labelled else known & (classes != BACKGROUND)

    def by_cluster(blocks: np.ndarray) -> np.ndarray:
        counts = [np.bincount(own.labels[blocks], minlength=len(own.traits)) for own in starts]
        return np.concatenate(counts) / blocks.size

    return Lesson(
        np.concatenate([own.traits for own in starts]),
        {TEXT: by_cluster(is_text & judged), PICTURE: by_cluster(classes == PICTURE)},
        {TEXT: by_cluster(judged), PICTURE: by_cluster(for_pictures)},
        page.collection,
    )


def block_classes(page: TruthPage, sheet: Sheet) -> np.ndarray:
    """The true class at the middle of each block."""
    assert sheet.to_page is not None
    size, back = np.array(sheet.grey.shape[::-1]), np.linalg.inv(sheet.to_page[:, :2])
    outlines = [
        (kind, (points * (sheet.width, sheet.height) - sheet.to_page[:, 2]) @ back.T / size)
        for kind, points in page.outlines
    ]
    middles = (np.minimum(np.arange(0, n, BLOCK) + BLOCK // 2, n - 1) for n in sheet.grey.shape)
    return paint(outlines, sheet.grey.shape)[0][np.ix_(*middles)]


def _print_and_paper(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where only pictures are labelled, other print is taken for text: its blocks, and those that are clear.

    Without this the shipped model would never see text on microfilm, and would lose the faint columns.
    """
    ink = grey < _INK_CONTRAST * cv2.blur(grey, (_INK_WINDOW, _INK_WINDOW))
    share = cv2.blur(block_means(ink.view(np.uint8) * np.uint8(255), BLOCK) / 255, (3, 3))
    printed = np.zeros(share.shape, bool)
    inner = tuple(slice(round(_MARGIN * side), side - round(_MARGIN * side)) for side in share.shape)
    printed[inner] = share[inner] > _PRINTED
    return printed, printed | (share < _BARE)
