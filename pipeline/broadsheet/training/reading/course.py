"""Teaching a reader: first the roles of lines, and then the links between the blocks that those give."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from broadsheet.reading.blocks import find_blocks
from broadsheet.reading.graphnet import Weights, forward
from broadsheet.reading.links import ROLE, link_graph
from broadsheet.reading.reader import MOST_PIECES, Reader
from broadsheet.reading.roles import ADVERT, line_graph
from broadsheet.training.reading.fit import fit, fresh_weights
from broadsheet.training.reading.lessons import LinkLesson, RoleLesson, link_lesson, role_lesson, truth_of
from broadsheet.training.reading.specimens import DRAWN, Specimen

_ROLE_WIDTH, _LINK_WIDTH = 64, 64
# The first network makes few mistakes on its own pages. Blurring what it sees shows the second some.
_BLURS = (0.0, 0.45)

Report = Callable[[int, float], None]  # the step and its loss


@dataclass(frozen=True)
class Course:
    steps: int  # for each network
    rate: float
    drawn_share: float
    seed: int = 0


def teach(specimens: Sequence[Specimen], course: Course, start: Reader | None, report: Report) -> Reader:
    """With no `start`, from nothing. `report` counts to twice the course's steps."""
    specimens = [specimen for specimen in specimens if 0 < len(specimen.page.pieces) <= MOST_PIECES]
    roles = teach_roles(specimens, course, start.roles if start else None, report)
    links = teach_links(
        specimens,
        roles,
        course,
        start.links if start else None,
        lambda n, loss: report(course.steps + n, loss),
    )
    return Reader(roles, links)


def teach_roles(
    specimens: Sequence[Specimen], course: Course, start: Weights | None, report: Report
) -> Weights:
    lessons: list[RoleLesson] = []
    for specimen in specimens:
        lines = line_graph(specimen.page)
        truth = truth_of(specimen.page, lines.around.boxes, specimen.labels)
        lessons.append(role_lesson(specimen.page, lines, truth))
    start = start or fresh_weights(lessons[0].graph, _ROLE_WIDTH, ADVERT + 1, course.seed)
    chances = _chances([specimen.title for specimen in specimens], course.drawn_share)
    return fit(start, lessons, chances, course.steps, course.rate, course.seed, report)


def teach_links(
    specimens: Sequence[Specimen], roles: Weights, course: Course, start: Weights | None, report: Report
) -> Weights:
    rng = np.random.default_rng(course.seed)
    lessons: list[LinkLesson] = []
    titles = []
    for specimen in specimens:
        page, lines = specimen.page, line_graph(specimen.page)
        truth, nodes = truth_of(page, lines.around.boxes, specimen.labels), lines.graph.nodes
        for blur in _BLURS:
            noise = rng.standard_normal(nodes.shape, np.float32) + rng.standard_normal(
                nodes.shape[1], np.float32
            )
            blurred = replace(lines.graph, nodes=nodes + np.float32(0.7 * blur) * noise)
            if len(blocks := find_blocks(page, lines, *forward(roles, blurred))):
                lessons.append(link_lesson(blocks, link_graph(page, lines, blocks), lines, truth))
                titles.append(specimen.title)
    start = start or fresh_weights(lessons[0].graph, _LINK_WIDTH, ROLE.stop, course.seed)
    chances = _chances(titles, course.drawn_share)
    return fit(start, lessons, chances, course.steps, course.rate, course.seed, report)


def _chances(titles: list[str], drawn_share: float) -> np.ndarray:
    """A title is seen in proportion to the root of its size, since unseen titles are what counts."""
    sizes, drawn = Counter(titles), np.array([title == DRAWN for title in titles])
    weights = np.array([sizes[title] ** -0.5 for title in titles])
    return weights * np.where(drawn, drawn_share, 1 - drawn_share) / np.bincount(drawn, weights)[1 * drawn]
