"""DINOv2 with a small head, which says where pictures are on pages whose labels do not."""

from collections.abc import Sequence

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from broadsheet.layout import PICTURE
from broadsheet.training.examples import Example, bits

_PATCH, _HEADS, _LAYERS, _WIDTH = 14, 6, 12, 384
_PATCHES = 50  # along the long side
_STEPS = 1500


class Teacher:
    def __init__(self, weights: dict[str, Tensor]) -> None:
        self._weights = {name: value.bfloat16() for name, value in weights.items()}
        self._head = nn.Sequential(
            nn.Dropout2d(0.2),
            nn.Conv2d(_WIDTH, 48, 1),
            nn.GELU(),
            nn.Conv2d(48, 48, 3, padding=1),
            nn.GELU(),
            nn.Conv2d(48, 1, 3, padding=1),
        )

    def learn(self, examples: Sequence[Example]) -> None:
        """Fit the head where the labels say picture, or rule it out."""
        pages = []
        for example in examples:
            features = self._features(example.grey)
            yes, no = (
                torch.from_numpy(
                    cv2.resize(np.float32(where), features.shape[:1:-1], interpolation=cv2.INTER_AREA)
                )
                for where in (example.allowed == bits(PICTURE), example.allowed & bits(PICTURE) == 0)
            )
            pages.append((features, yes, no))
        optimizer = torch.optim.AdamW(self._head.parameters(), weight_decay=0.05)
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 2e-3, total_steps=_STEPS)
        for batch in torch.randint(len(pages), (_STEPS, 3)).tolist():
            optimizer.zero_grad()
            for features, yes, no in (pages[index] for index in batch):
                logits = self._head(features)[0, 0]
                (yes * functional.softplus(-logits) + no * functional.softplus(logits)).mean().backward()
            optimizer.step()
            schedule.step()
        self._head.eval()

    @torch.no_grad()
    def pictures(self, grey: np.ndarray) -> np.ndarray:
        """The probability of picture at each pixel."""
        return cv2.resize(self._head(self._features(grey))[0, 0].sigmoid().numpy(), grey.shape[::-1])

    @torch.no_grad()
    def _features(self, grey: np.ndarray) -> Tensor:
        w = self._weights
        rows, columns = (max(round(_PATCHES * side / max(grey.shape)), 1) for side in grey.shape)
        small = cv2.resize(grey, (columns * _PATCH, rows * _PATCH), interpolation=cv2.INTER_AREA)
        image = ((torch.from_numpy(small) / 255 - 0.45) / 0.225).expand(1, 3, -1, -1).bfloat16()
        x = functional.conv2d(image, *self._pair("embeddings.patch_embeddings.projection"), stride=_PATCH)
        places = w["embeddings.position_embeddings"]
        side = round((places.shape[1] - 1) ** 0.5)
        grid = places[:, 1:].reshape(1, side, side, _WIDTH).permute(0, 3, 1, 2).float()
        x = x + functional.interpolate(grid, (rows, columns), mode="bicubic").bfloat16()
        x = torch.cat([w["embeddings.cls_token"] + places[:, :1], x.flatten(2).mT], 1)
        for layer in range(_LAYERS):
            x = self._layer(x, f"encoder.layer.{layer}")
        return self._norm(x, "layernorm")[:, 1:].mT.reshape(1, _WIDTH, rows, columns).float()

    def _layer(self, x: Tensor, name: str) -> Tensor:
        normed = self._norm(x, f"{name}.norm1")
        query, key, value = (
            self._linear(normed, f"{name}.attention.attention.{part}")
            .unflatten(2, (_HEADS, -1))
            .transpose(1, 2)
            for part in ("query", "key", "value")
        )
        attended = functional.scaled_dot_product_attention(query, key, value).transpose(1, 2).flatten(2)
        x = (
            x
            + self._linear(attended, f"{name}.attention.output.dense")
            * self._weights[f"{name}.layer_scale1.lambda1"]
        )
        hidden = functional.gelu(self._linear(self._norm(x, f"{name}.norm2"), f"{name}.mlp.fc1"))
        return x + self._linear(hidden, f"{name}.mlp.fc2") * self._weights[f"{name}.layer_scale2.lambda1"]

    def _pair(self, name: str) -> tuple[Tensor, Tensor]:
        return self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]

    def _linear(self, x: Tensor, name: str) -> Tensor:
        return functional.linear(x, *self._pair(name))

    def _norm(self, x: Tensor, name: str) -> Tensor:
        return functional.layer_norm(x, (_WIDTH,), *self._pair(name), eps=1e-6)
