"""The training loop: seeded, checkpointed, on the CPU."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from broadsheet.errors import UsageError
from broadsheet.files.location import Location
from broadsheet.layout import CLASSES, RULE
from broadsheet.methods.refined.inputs import GUTTER
from broadsheet.training.examples import Example, bits
from broadsheet.training.muon import Muon
from broadsheet.training.network import Network
from broadsheet.training.samples import UNKNOWN_GUTTER, Supply

CHECKPOINT_STEPS = 250
_CROPS = (5, 448)  # in a batch, and their side
_LAST_CROPS = (2, 704)  # for the last steps: more like whole pages, which have little padding
_LAST_SHARE = 0.15
_POOL = 64
_BRANCH_RATE = 0.1  # of the rest's, so that it keeps what it knows
_RULE_WEIGHT, _GUTTER_WEIGHT = 2.0, 2.0  # both are thin, and would hardly count otherwise
_PLANE_DROPOUT = 0.15  # planes vary with a scan's noise, so the network must not lean on them alone


@dataclass(frozen=True)
class Plan:
    steps: int
    rate: float
    shares: Mapping[str, float]  # how often each collection, and drawn pages, are sampled
    seed: int = 0
    texture: bool = True  # False withholds the planes, for the ablation
    fresh: bool = True  # False keeps a trained network's batch statistics


def fit(
    network: Network,
    examples: Sequence[Example],
    plan: Plan,
    checkpoint: Path,
    progress: Callable[[int, float], None],
) -> None:
    """Train in place, going on from `checkpoint` if it exists. `progress` gets each step and its loss."""
    network.to(memory_format=torch.channels_last)
    optimizers = _optimizers(network, plan.rate)
    rates = [group["lr"] for optimizer in optimizers for group in optimizer.param_groups]
    identity = {**asdict(plan), "pages": len(examples)}
    start = _resume(checkpoint, identity, network, optimizers)
    groups = [group for optimizer in optimizers for group in optimizer.param_groups]
    supply = Supply(examples, plan.shares, (plan.seed, start), min(_POOL, plan.steps - start + 1))
    rng = np.random.default_rng((plan.seed, start, 1))
    for step in range(start, plan.steps):
        last = step >= (1 - _LAST_SHARE) * plan.steps
        network.train(plan.fresh and not last)  # two crops are too few for batch statistics
        ink, planes, allowed, gutters = supply.batch(*(_LAST_CROPS if last else _CROPS))
        planes[rng.random(len(planes)) < (_PLANE_DROPOUT if plan.texture else 1)] = 0
        for group, rate in zip(groups, rates):
            group["lr"] = rate * min(
                (step + 1) / min(100, plan.steps / 10), 1, (1 - step / plan.steps) / 0.75
            )
        with torch.autocast("cpu", torch.bfloat16, enabled=_has_bfloat16()):
            logits = network(
                *(torch.from_numpy(x).contiguous(memory_format=torch.channels_last) for x in (ink, planes))
            )
        loss = partial_loss(logits.float().contiguous(), torch.from_numpy(allowed), torch.from_numpy(gutters))
        network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for optimizer in optimizers:
            optimizer.step()
        if (step + 1) % CHECKPOINT_STEPS == 0:
            _save(checkpoint, identity, step + 1, network, optimizers)
        progress(step + 1, loss.item())
    if not plan.texture:
        network.texture8[0].weight.data.zero_()
    network.eval()


def partial_loss(logits: Tensor, allowed: Tensor, gutters: Tensor) -> Tensor:
    """Minus the log of the summed probability of the classes still possible, plus the gutters' loss."""
    possible = (allowed[:, None] >> torch.arange(len(CLASSES), dtype=torch.uint8)[:, None, None]) & 1
    odds = torch.exp(logits[:, :GUTTER] - logits[:, :GUTTER].detach().amax(1, keepdim=True))
    classes = torch.log(odds.sum(1) / ((odds * possible).sum(1) + 1e-12))
    weights = 1 + (_RULE_WEIGHT - 1) * (allowed == bits(RULE))
    sides = functional.binary_cross_entropy_with_logits(
        logits[:, GUTTER], (gutters == 1).float(), (gutters != UNKNOWN_GUTTER).float()
    )
    return (classes * weights).mean() + _GUTTER_WEIGHT * sides


def _optimizers(network: Network, rate: float) -> list[torch.optim.Optimizer]:
    branch, filters, rest = list[Tensor](), list[Tensor](), list[Tensor]()
    for name, weight in network.named_parameters():
        hidden = weight.ndim == 4 and not name.startswith("head")
        (branch if name.startswith("branch") else filters if hidden else rest).append(weight)
    groups = [{"params": branch, "lr": rate * _BRANCH_RATE}, {"params": rest}]
    return [
        Muon(filters, rate, weight_decay=0.05),
        torch.optim.AdamW(groups, rate, weight_decay=0.01, fused=True),
    ]


def _has_bfloat16() -> bool:
    """Emulated, it is slower than float32."""
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)())


def _save(
    file: Path, identity: dict, step: int, network: Network, optimizers: list[torch.optim.Optimizer]
) -> None:
    states = [part.state_dict() for part in (network, *optimizers)]
    data = io.BytesIO()
    torch.save({"identity": identity, "step": step, "states": states}, data)
    Location.of(file).write(data.getvalue())


def _resume(file: Path, identity: dict, network: Network, optimizers: list[torch.optim.Optimizer]) -> int:
    if not file.exists():
        return 0
    try:
        saved = torch.load(file, weights_only=True)
    except Exception as error:
        raise UsageError(f"The checkpoint {file} is damaged. Delete it to start afresh.") from error
    if saved["identity"] != identity:
        raise UsageError(f"{file} is from training with other pages or settings. Repeat them, or delete it.")
    for part, state in zip((network, *optimizers), saved["states"]):
        part.load_state_dict(state)
    return saved["step"]
