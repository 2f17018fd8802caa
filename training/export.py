"""Save a trained network as the ONNX file that wallcast runs."""

import io
import warnings
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import Tensor, nn
from torch.nn import functional

from training.model import WallNetwork


class Shipped(nn.Module):
    """The network as wallcast calls it: bytes of one picture in, and chances of 0 to 255 out."""

    def __init__(self, network: WallNetwork) -> None:
        super().__init__()
        self.network = network

    def forward(self, picture: Tensor) -> tuple[Tensor, Tensor]:
        """Take [row, column, colour]. Return the fine and the coarse maps, each as [map, row, column]."""
        fine, coarse = self.network(picture.permute(2, 0, 1)[None].float() / 255)
        coarse = torch.cat([coarse[:, :4].softmax(dim=1), coarse[:, 4:].sigmoid()], dim=1)
        fine, coarse = ((255 * maps + 0.5).to(torch.uint8) for maps in (fine.sigmoid(), coarse))
        return functional.pixel_shuffle(fine, 2)[0], coarse[0]


def export(network: WallNetwork, file: Path) -> None:
    """Write the network with its weights in half precision, which halves the file and changes no wall."""
    traced, sides = io.BytesIO(), {"picture": {0: "rows", 1: "columns"}}
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        torch.onnx.export(
            Shipped(network).eval(),
            (torch.zeros(64, 64, 3, dtype=torch.uint8),),
            traced,
            input_names=["picture"],
            output_names=["fine", "coarse"],
            dynamic_axes=sides | {name: {1: f"{name} rows", 2: f"{name} columns"} for name in ("fine", "coarse")},
            opset_version=17,
            dynamo=False,
        )
    model = onnx.load_from_string(traced.getvalue())
    for weights in model.graph.initializer:
        if weights.data_type == onnx.TensorProto.FLOAT:
            name, halved = weights.name, numpy_helper.to_array(weights).astype(np.float16)
            weights.CopyFrom(numpy_helper.from_array(halved, f"{name} halved"))
            model.graph.node.insert(0, helper.make_node("Cast", [weights.name], [name], to=onnx.TensorProto.FLOAT))
    onnx.checker.check_model(model)
    onnx.save(model, file)
