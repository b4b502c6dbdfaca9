"""Fitting the reader's two networks: seeded, on the CPU, a page at a step."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from broadsheet.reading.graphnet import Graph, Weights, forward
from broadsheet.reading.links import FRESH, IN_ADVERT, ROLE
from broadsheet.reading.roles import ADVERT
from broadsheet.training.muon import Muon
from broadsheet.training.reading.lessons import UNKNOWN, LinkLesson, RoleLesson, cropped

Lesson = TypeVar("Lesson", RoleLesson, LinkLesson)

_DROPOUT, _INPUT_NOISE, _PAGE_NOISE = 0.1, 0.1, 0.08
_WEIGHT_DECAY = 0.1
_MOST_LINES = 600  # in one step


def fresh_weights(graph: Graph, width: int, outputs: int, seed: int) -> Weights:
    rng = np.random.default_rng(seed)
    shapes = {"read": (graph.nodes.shape[1], 2 * width), "enter": (2 * width, width)}
    for layer, hop in enumerate(graph.hops):
        shapes |= {f"{name}{layer}": (width, width) for name in ("own", "all", "say")}
        shapes[f"heard{layer}"] = (hop.shape[1] * width, width)
    shapes |= dict.fromkeys(("first", "second"), (width, width))
    shapes |= {"between": (graph.between.shape[1], width), "weigh": (width, width // 2)}
    shapes |= {"nodes": (width, outputs), "pairs": (width // 2, 1)}
    weights = {}
    for name, (inputs, size) in shapes.items():
        gain = 0.2 if name.startswith(("all", "say")) else 1
        weights[name] = rng.normal(0, gain / np.sqrt(inputs), (inputs, size)).astype(np.float32)
        if not name.startswith(("all", "heard", "first", "second")):
            weights[f"{name}.bias"] = np.zeros(size, np.float32)
    return weights


def fit(
    start: Weights,
    lessons: Sequence[Lesson],
    chances: np.ndarray,
    steps: int,
    rate: float,
    seed: int,
    progress: Callable[[int, float], None],
) -> Weights:
    """`chances` say how often each lesson is taken."""
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    weights = {name: torch.tensor(value, requires_grad=True) for name, value in start.items()}
    torch.set_flush_denormal(True)
    hidden = [value for name, value in weights.items() if value.ndim == 2 and name not in ("nodes", "pairs")]
    rest = [value for name, value in weights.items() if value.ndim == 1 or name in ("nodes", "pairs")]
    optimizers = [
        Muon(hidden, rate, _WEIGHT_DECAY),
        torch.optim.AdamW(rest, rate, weight_decay=0, fused=True),
    ]
    noise = torch.randn(1 << 21)

    def sample(like: Tensor) -> Tensor:
        """Drawing fresh noise would take longer than the step."""
        at = int(rng.integers(max(len(noise) - like.numel(), 1)))
        return (
            noise[at : at + like.numel()] if like.numel() <= len(noise) else torch.randn(like.numel())
        ).view_as(like)

    for step, index in enumerate(rng.choice(len(lessons), steps, p=chances / chances.sum())):
        for optimizer in optimizers:
            optimizer.param_groups[0]["lr"] = rate * min(
                (step + 1) / min(100, steps / 10), 1, (1 - step / steps) / 0.7
            )
        lesson: RoleLesson | LinkLesson = lessons[index]
        if isinstance(lesson, RoleLesson):
            lesson = cropped(lesson, rng.choice(lesson.boxes)[:2], _MOST_LINES)
        graph = _tensors(lesson.graph)
        nodes = graph.nodes + _INPUT_NOISE * sample(graph.nodes) + _PAGE_NOISE * sample(graph.nodes[0])
        graph = replace(
            graph, nodes=nodes, between=graph.between + 0.5 * _INPUT_NOISE * sample(graph.between)
        )
        logits = forward(weights, graph, lambda x: x * (1 + np.sqrt(_DROPOUT) * sample(x)), _take)
        loss = role_loss(lesson, *logits) if isinstance(lesson, RoleLesson) else link_loss(lesson, *logits)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1.0, foreach=True)
        for optimizer in optimizers:
            optimizer.step()
            optimizer.zero_grad()
        progress(step + 1, loss.item())
    return {
        name: value.detach().numpy().astype(np.float16).astype(np.float32) for name, value in weights.items()
    }


def role_loss(lesson: RoleLesson, nodes: Tensor, pairs: Tensor) -> Tensor:
    roles = _surprise(nodes[:, :ADVERT], lesson.allowed) @ _floats(lesson.weights)
    adverts = _binary(nodes[:, ADVERT], lesson.advert, 0.2 * np.sqrt(lesson.weights))
    return (
        (roles + adverts + _binary(pairs[:, 0], lesson.together, lesson.pair_weights))
        / (len(nodes) + 300)
        * 4
    )


def link_loss(lesson: LinkLesson, nodes: Tensor, pairs: Tensor) -> Tensor:
    """Minus the log of the chance that a block goes on from any block that it may."""
    second = torch.from_numpy(lesson.graph.pairs[:, 1])
    odds, alone = torch.exp(pairs[:, 0].clamp(-30, 30)), torch.exp(nodes[:, FRESH].clamp(-30, 30))
    good = (alone * _floats(lesson.fresh)).index_add(0, second, odds * _floats(lesson.right))
    links = torch.log(alone.index_add(0, second, odds) / good) @ _floats(lesson.weights)
    adverts = _binary(nodes[:, IN_ADVERT], lesson.advert, 0.5 * lesson.weights)
    roles = _surprise(nodes[:, ROLE], lesson.allowed).sum()
    return (links + adverts + 0.4 * roles) / (len(nodes) + 30)


def _surprise(logits: Tensor, allowed: np.ndarray) -> Tensor:
    return -torch.log((torch.softmax(logits, 1) * torch.from_numpy(allowed)).sum(1) + 1e-6)


def _binary(logits: Tensor, targets: np.ndarray, weights: np.ndarray) -> Tensor:
    counted = _floats(weights * (targets != UNKNOWN))
    return functional.binary_cross_entropy_with_logits(
        logits, _floats(targets == 1), counted, reduction="sum"
    )


def _take(rows: Tensor, places: Tensor) -> Tensor:
    return rows.index_select(0, places % len(rows))


def _floats(values: np.ndarray) -> Tensor:
    return torch.from_numpy(values.astype(np.float32))


def _tensors(graph: Graph) -> Graph:
    nodes, pairs, between = map(torch.from_numpy, (graph.nodes, graph.pairs, graph.between))
    return Graph(nodes, [torch.from_numpy(hop) for hop in graph.hops], pairs, between)
