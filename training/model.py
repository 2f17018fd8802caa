"""The network: a U-Net that does its work at half the picture's size and below, where pixels are cheap."""

import torch
from torch import Tensor, nn
from torch.nn import functional

WIDTHS = (16, 32, 64, 80, 96)  # channels at a half, a quarter and so on of the picture's size
FINE_MAPS = 2  # line and body, for every pixel
COARSE_MAPS = 6  # the four kinds of line, stairs and floor, for every fourth pixel each way
FAINT_EDGE = 0.06  # of the range from black to white: edges stronger than this all look much alike


def _layer(inputs: int, outputs: int, size: int = 3, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    padding = dilation * (size - stride) // 2
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, size, stride, padding, dilation, bias=False), nn.BatchNorm2d(outputs), nn.ReLU(True)
    )


class Residual(nn.Module):
    """Two convolutions whose result is added to their input."""

    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__()
        self.change = nn.Sequential(_layer(width, width, dilation=dilation), _layer(width, width)[:2])
        nn.init.constant_(self.change[1][1].weight, 0.3)

    def forward(self, features: Tensor) -> Tensor:
        """Return the changed features."""
        return functional.relu(features + self.change(features))


class WallNetwork(nn.Module):
    """Takes pictures of 0 to 1 as [picture, colour, row, column], with sides that are multiples of 32."""

    def __init__(self) -> None:
        super().__init__()
        first, *rest = WIDTHS
        self.down = nn.ModuleList([nn.Sequential(_layer(4, first, 4, 2), _layer(first, first))])
        for finer, width in zip(WIDTHS, rest, strict=False):
            self.down.append(nn.Sequential(_layer(finer, width, 2, 2), Residual(width)))
        self.down[-1].append(Residual(WIDTHS[-1], dilation=2))  # to see across a hall
        pairs = list(zip(WIDTHS, rest, strict=False))[::-1]
        self.narrow = nn.ModuleList(nn.Conv2d(coarser, width, 1) for width, coarser in pairs)
        self.up = nn.ModuleList(_layer(width, width) for width, _ in pairs)
        self.fine = nn.Conv2d(first, 4 * FINE_MAPS, 3, padding=1)
        self.coarse = nn.Conv2d(WIDTHS[1], COARSE_MAPS, 1)
        nn.init.constant_(self.fine.bias, -3)  # few pixels are wall

    def forward(self, pictures: Tensor) -> tuple[Tensor, Tensor]:
        """Return the logits of the fine maps, with each square of four pixels as four channels, and of the coarse."""
        features, levels = self._with_edges(pictures), []
        for stage in self.down:
            levels.append(features := stage(features))
        for narrow, up, skip in zip(self.narrow, self.up, levels[-2::-1], strict=True):
            coarser, features = features, up(functional.interpolate(narrow(features), scale_factor=2.0) + skip)
        return self.fine(features), self.coarse(coarser)

    @staticmethod
    def _with_edges(pictures: Tensor) -> Tensor:
        """Add a channel in which the pale edge of a coloured area is as plain as a black line."""
        grey = pictures.mean(dim=1, keepdim=True)
        detail = grey - functional.avg_pool2d(grey, 3, 1, 1, count_include_pad=False)
        edges = detail / (detail.abs() + FAINT_EDGE / 2)
        return torch.cat([2 * (1 - pictures), 2 * edges], dim=1).contiguous(memory_format=torch.channels_last)
