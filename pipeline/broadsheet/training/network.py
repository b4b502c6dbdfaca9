"""A small U-Net on the page and its texture planes, with ResNet-18's first stages at quarter size."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from broadsheet.methods.refined.inputs import GUTTER, PLANES
from broadsheet.training.threads import heed_thread_limit

_IMAGENET_MEAN, _IMAGENET_SPREAD = 0.45, 0.225


def _conv(
    inputs: int, outputs: int, size: int | tuple[int, int] = 3, stride: int = 1, dilation: int = 1
) -> nn.Sequential:
    sizes = (size, size) if isinstance(size, int) else size
    padding = tuple(dilation * (side - 1) // 2 for side in sizes)
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, sizes, stride, padding, dilation, bias=False), nn.BatchNorm2d(outputs)
    )


class _Residual(nn.Module):
    def __init__(self, channels: int, size: int | tuple[int, int] = 3, dilation: int = 1) -> None:
        super().__init__()
        self.conv = _conv(channels, channels, size, dilation=dilation)

    def forward(self, x: Tensor) -> Tensor:
        return torch.relu(x + self.conv(x))


class _Up(nn.Module):
    def __init__(self, coarse: int, fine: int) -> None:
        super().__init__()
        self.narrow, self.mix = _conv(coarse, fine, 1), _conv(fine, fine)

    def forward(self, coarse: Tensor, fine: Tensor) -> Tensor:
        return torch.relu(self.mix(fine + functional.interpolate(self.narrow(coarse), scale_factor=2.0)))


class _BasicBlock(nn.Module):
    """ResNet's block, under the names that its published weights use."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        stride = outputs // inputs
        self.conv1, self.bn1 = _conv(inputs, outputs, stride=stride)
        self.conv2, self.bn2 = _conv(outputs, outputs)
        self.downsample = _conv(inputs, outputs, 1, stride) if stride > 1 else nn.Sequential()

    def forward(self, x: Tensor) -> Tensor:
        return torch.relu(self.bn2(self.conv2(torch.relu(self.bn1(self.conv1(x))))) + self.downsample(x))


class _Branch(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.conv1, self.bn1 = _conv(1, 64, 7, 2)
        self.shrink, self.pool = nn.AvgPool2d(4, 4), nn.MaxPool2d(3, 2, 1)
        self.layer1, self.layer2, self.layer3 = (
            nn.Sequential(_BasicBlock(inputs, outputs), _BasicBlock(outputs, outputs))
            for inputs, outputs in ((64, 64), (64, 128), (128, 256))
        )

    def forward(self, ink: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        at16 = self.layer1(self.pool(torch.relu(self.bn1(self.conv1(self.shrink(ink))))))
        at32 = self.layer2(at16)
        return at16, at32, self.layer3(at32)

    def load_imagenet(self, weights: dict[str, Tensor]) -> None:
        """Take ResNet-18's weights, with its first layer turned from normalized RGB to ink."""
        state = {name: weights[name] for name in self.state_dict()}
        grey = state["conv1.weight"].sum(1, keepdim=True) / _IMAGENET_SPREAD
        state["conv1.weight"] = -grey
        state["bn1.running_mean"] = state["bn1.running_mean"] - (1 - _IMAGENET_MEAN) * grey.sum((1, 2, 3))
        self.load_state_dict(state)


class Network(nn.Module):
    """Ink (N, 1, H, W) and planes (N, PLANES, H/8, W/8) to logits (N, 5, H/2, W/2): four classes and gutter.

    Names end in the stride. Nothing runs finer than stride 4, where the time would go; the last layer
    gives four cells for each of its positions.
    """

    def __init__(self) -> None:
        super().__init__()
        heed_thread_limit()
        self.branch = _Branch()
        self.down4 = nn.Sequential(nn.Conv2d(1, 32, 8, 4, 2, bias=False), nn.BatchNorm2d(32))
        self.down8, self.down16, self.down32 = (
            _conv(32, 48, stride=2),
            _conv(48, 64, stride=2),
            _conv(64, 96, stride=2),
        )
        self.texture8 = _conv(PLANES, 48, 1)
        self.side16, self.side32, self.side64 = _conv(64, 64, 1), _conv(128, 96, 1), _conv(256, 96, 1)
        self.body4, self.body8, self.body16, self.body32 = map(_Residual, (32, 48, 64, 96))
        self.body64 = nn.Sequential(_Residual(96), _Residual(96, dilation=2))
        self.up32, self.up16, self.up8, self.up4 = _Up(96, 96), _Up(96, 64), _Up(64, 48), _Up(48, 32)
        self.wide32 = _Residual(96, dilation=2)
        self.tall8 = _Residual(48, (7, 1), dilation=2)  # gutters show only over many lines
        self.head = nn.Sequential(nn.Conv2d(32, 4 * (GUTTER + 1), 1), nn.PixelShuffle(2))

    def forward(self, ink: Tensor, planes: Tensor) -> Tensor:
        seen16, seen32, seen64 = self.branch(ink)
        at4 = self.body4(torch.relu(self.down4(ink)))
        at8 = self.body8(torch.relu(self.down8(at4) + self.texture8(planes)))
        at16 = self.body16(torch.relu(self.down16(at8) + self.side16(seen16)))
        at32 = self.body32(torch.relu(self.down32(at16) + self.side32(seen32)))
        at64 = self.body64(torch.relu(self.side64(seen64)))
        x = self.up16(self.wide32(self.up32(at64, at32)), at16)
        return self.head(self.up4(self.tall8(self.up8(x, at8)), at4))
