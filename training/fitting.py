"""Fit the network to generated sheets."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from rich.progress import track
from torch import Tensor, nn
from torch.nn import functional
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from training.corpus import Crops
from training.generator.truth import FLOOR_BIT, KIND_BITS, KINDS, STAIRS_BIT
from training.model import WallNetwork
from training.muon import Muon

FILTER_RATE, OTHER_RATE = 0.012, 0.003
WARM_UP_STEPS = 60
COOLING_SHARE = 0.65  # of the steps, over which the rates fall to nothing
# Many small crops teach fastest. The last steps take large ones, with the statistics of normalisation fixed, as
# whole pictures will be read.
SMALL_CROPS, LARGE_CROPS, LARGE_SHARE = (8, 224), (4, 384), 0.26
AVERAGING = 0.99  # the weights that are kept are a running mean, which is steadier than those of any one step
REPORTS = 40


def fit(files: Sequence[Path], steps: int, seed: int, checkpoint: Path) -> WallNetwork:
    """Train a new network. Its weights are saved to ``checkpoint`` now and then, with a line on its losses."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    network, crops = WallNetwork().to(memory_format=torch.channels_last), Crops(files, seed)
    filters = [module[0].weight for module in network.modules() if _is_layer(module)]
    others = [one for one in network.parameters() if not any(one is bank for bank in filters)]
    optimisers = [Muon(filters, FILTER_RATE), torch.optim.AdamW(others, OTHER_RATE, (0.9, 0.98), weight_decay=0)]

    def pace(step: int) -> float:
        return min(1, (step + 1) / WARM_UP_STEPS, (1 - step / steps) / COOLING_SHARE)

    schedules, recent = [torch.optim.lr_scheduler.LambdaLR(one, pace) for one in optimisers], []
    averaged = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(AVERAGING), use_buffers=True)
    for step in track(range(steps), "Training"):
        finishing = step >= (1 - LARGE_SHARE) * steps
        network.train(not finishing)
        losses = _losses(network, *crops.batch(*(LARGE_CROPS if finishing else SMALL_CROPS)))
        network.zero_grad()
        sum(losses.values()).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2)
        for stepper in (*optimisers, *schedules):
            stepper.step()
        averaged.update_parameters(network)
        recent.append([loss.item() for loss in losses.values()])
        if (step + 1) % max(1, steps // REPORTS) == 0:
            means = ", ".join(f"{name} {mean:.3f}" for name, mean in zip(losses, np.mean(recent, axis=0), strict=True))
            print(f"Step {step + 1}: {means}", flush=True)
            torch.save(averaged.module.state_dict(), checkpoint)
            recent.clear()
    return averaged.module.eval()


def _is_layer(module: nn.Module) -> bool:
    return isinstance(module, nn.Sequential) and isinstance(module[0], nn.Conv2d)


def _losses(network: WallNetwork, pictures: NDArray[np.uint8], truths: NDArray[np.uint8]) -> dict[str, Tensor]:
    """Return each part of the loss, already weighted."""
    fine, coarse = network(torch.from_numpy(pictures).permute(0, 3, 1, 2) / 255)
    truth = torch.from_numpy(truths).permute(0, 3, 1, 2)
    covers, bits = truth[:, :2] / 255, truth[:, 2:]
    line_logits, body_logits = fine.chunk(2, dim=1)
    line, body = functional.pixel_unshuffle(covers, 2).chunk(2, dim=1)
    # Overlap is scored crop by crop, so that a few thin walls count for as much as many thick ones.
    said = line_logits.sigmoid()
    overlap = (2 * (said * line).sum((1, 2, 3)) + 200) / ((said.square() + line.square()).sum((1, 2, 3)) + 200)
    kinds = torch.cat([covers[:, :1] * (bits & KIND_BITS == kind) for kind in range(len(KINDS))], dim=1)
    kinds = functional.avg_pool2d(kinds, 4)
    areas = functional.avg_pool2d(torch.cat([bits & STAIRS_BIT > 0, bits & FLOOR_BIT > 0], dim=1).float(), 4)
    entropy = functional.binary_cross_entropy_with_logits
    return {
        "line": 6 * entropy(line_logits, line),
        "overlap": 1 - overlap.mean(),
        "body": 3 * entropy(body_logits, body),
        "kind": -0.4 * (kinds * coarse[:, :4].log_softmax(dim=1)).sum() / (kinds.sum() + 1),
        "stairs": 0.7 * entropy(coarse[:, 4], areas[:, 0]),
        "floor": 0.6 * entropy(coarse[:, 5], areas[:, 1]),
    }
