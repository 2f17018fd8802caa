"""The Muon optimiser (Keller Jordan and others, 2024), for the filters of convolutions.

It steps equally far in every direction that the gradient has, which learns much more from each batch than Adam does.
PyTorch's own takes only matrices, and works in a precision that is slow on a CPU.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

MOMENTUM = 0.9
WEIGHT_DECAY = 0.02
NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)  # the published coefficients, which need only five rounds


class Muon(torch.optim.Optimizer):
    """Steps along the orthogonal matrix nearest to each filter bank's running gradient."""

    def __init__(self, filters: Iterable[Tensor], rate: float) -> None:
        super().__init__(filters, {"lr": rate})

    @torch.no_grad()
    def step(self) -> None:
        """Change the filters by their gradients."""
        for group in self.param_groups:
            for bank in group["params"]:
                running = self.state[bank].setdefault("running", torch.zeros_like(bank))
                running.lerp_(bank.grad, 1 - MOMENTUM)
                direction = _orthogonal(bank.grad.lerp(running, MOMENTUM).flatten(1))
                bank.mul_(1 - group["lr"] * WEIGHT_DECAY).sub_(direction.view(bank.shape), alpha=group["lr"])


def _orthogonal(matrix: Tensor) -> Tensor:
    """Return nearly the orthogonal matrix that is closest to a wide one. The rounds work on its small Gram matrix."""
    linear, cubic, quintic = NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-7)
    gram, mixing = matrix @ matrix.T, (identity := torch.eye(len(matrix)))
    for _ in range(5):
        step = linear * identity + cubic * gram + quintic * gram @ gram
        gram, mixing = step @ gram @ step, step @ mixing
    return mixing @ matrix
