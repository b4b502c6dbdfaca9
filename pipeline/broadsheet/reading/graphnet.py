"""A small network over things on a page that know their neighbours. It judges the things, and pairs of them.

`forward` uses only what NumPy and PyTorch share, so training runs the very code that is shipped.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

Weights = Mapping[str, Any]


@dataclass(frozen=True)
class Graph:
    nodes: Any  # (n, features)
    hops: list[Any]  # for each layer, (n, k): the nodes that each listens to, with -1 for none
    pairs: Any  # (m, 2)
    between: Any  # (m, features) of the pairs


def forward(
    weights: Weights,
    graph: Graph,
    drop: Callable[[Any], Any] = lambda x: x,
    take: Callable[[Any, Any], Any] = lambda rows, places: rows.take(places, 0),
) -> tuple[Any, Any]:
    """The logits of the nodes and of the pairs. Training gives its own `drop` and `take`."""

    def dense(name: str, x: Any) -> Any:
        return x @ weights[name] + weights[f"{name}.bias"]

    def normed(x: Any) -> Any:
        return x * ((x * x).mean(-1)[:, None] + 1e-3) ** -0.5

    state = dense("enter", dense("read", graph.nodes).clip(min=0))
    for layer, hop in enumerate(graph.hops):
        own = normed(state)
        heard = (take(own, hop.ravel()) * (hop.ravel() >= 0)[:, None]).reshape(len(hop), -1)
        mixed = (
            dense(f"own{layer}", own)
            + heard @ weights[f"heard{layer}"]
            + own.mean(0) @ weights[f"all{layer}"]
        )
        state = state + drop(dense(f"say{layer}", mixed.clip(min=0)))
    state = normed(state)
    first, second = (
        take(state @ weights[end], graph.pairs[:, n]) for n, end in enumerate(("first", "second"))
    )
    pair = dense("weigh", (first + second + dense("between", graph.between)).clip(min=0)).clip(min=0)
    return dense("nodes", state), dense("pairs", pair)


def sigmoid(logits: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(logits / 2)) / 2


def softmax(logits: np.ndarray) -> np.ndarray:
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def squashed(lengths: np.ndarray) -> np.ndarray:
    """Lengths in pitches, such that small ones stay distinct and large ones stay small."""
    return np.arcsinh(1.5 * lengths) * 0.5
