"""Rearranging a fused YOLO network so that it gives the same output with less work on a CPU."""

from typing import Any

import torch
from ultralytics.nn.modules import C2PSA, C2f, Concat


def streamline(layers: Any) -> None:
    """In place. The network cannot be trained afterwards."""
    for number, block in enumerate(layers):
        if not isinstance(block, C2f | C2PSA):
            continue
        enlarged_channels = 0
        if number >= 3 and _enlarges_and_joins(*layers[number - 3 : number + 1]):
            enlarged_channels = layers[number - 3].cv2.conv.out_channels
            for passed in (number - 2, number - 1):
                layers[passed] = _in_place_of(layers[passed], torch.nn.Identity())
        layers[number] = _in_place_of(block, _Block(block, enlarged_channels))


def _enlarges_and_joins(source: Any, enlarger: Any, joiner: Any, block: Any) -> bool:
    """Whether the block's input is the source's output at twice the size, beside that of one other layer."""
    if not (hasattr(source, "cv2") and isinstance(enlarger, torch.nn.Upsample) and isinstance(joiner, Concat)):
        return False
    in_a_row = (enlarger.f, joiner.f[:-1], block.f) == (-1, [-1], -1)
    return in_a_row and (enlarger.scale_factor, enlarger.mode) == (2, "nearest")


def _in_place_of(old: Any, new: Any) -> Any:
    new.i, new.f = old.i, old.f  # by which Ultralytics wires its layers
    return new


class _Block(torch.nn.Module):
    """Makes its two halves apart: ONNX Runtime leaves its fast memory layout to split a tensor."""

    def __init__(self, block: Any, enlarged_channels: int) -> None:
        super().__init__()
        self.kept, self.passed_on = (
            _Half(block.cv1, rows, enlarged_channels) for rows in (slice(block.c), slice(block.c, None))
        )
        self.steps, self.cv2, self.keeps_steps = block.m, block.cv2, isinstance(block, C2f)

    def forward(self, features: Any) -> torch.Tensor:
        results = [self.passed_on(features)]
        for step in self.steps:
            results.append(step(results[-1]))
        return self.cv2(torch.cat([self.kept(features), *(results if self.keeps_steps else results[-1:])], dim=1))


class _Half(torch.nn.Module):
    """Some rows of a 1x1 convolution. Channels that were to be enlarged first are convolved small, for a quarter."""

    def __init__(self, layer: Any, rows: slice, enlarged_channels: int) -> None:
        super().__init__()
        weight, self.activation = layer.conv.weight.detach()[rows], layer.act
        self.small, self.large = (
            torch.nn.Parameter(columns.clone()) for columns in weight.tensor_split([enlarged_channels], dim=1)
        )
        self.bias, self.enlarges = torch.nn.Parameter(layer.conv.bias.detach()[rows].clone()), enlarged_channels > 0

    def forward(self, features: Any) -> torch.Tensor:
        if not self.enlarges:
            return self.activation(torch.conv2d(features, self.large, self.bias))
        small, large = features
        enlarged = torch.nn.functional.interpolate(torch.conv2d(small, self.small), scale_factor=2.0)
        return self.activation(torch.conv2d(large, self.large, self.bias) + enlarged)
