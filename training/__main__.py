"""Draw the sheets, train the network on them and write its weights into the package."""

import argparse
from pathlib import Path

from training.corpus import draw_sheets
from training.export import export
from training.fitting import fit

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    """Train as the command line says."""
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("--sheets", type=int, default=2800, help="how many sheets to draw")
    parser.add_argument("--steps", type=int, default=15_000, help="how many batches to learn from")
    parser.add_argument("--seed", type=int, default=0, help="for the first weights and the choice of crops")
    parser.add_argument("--work", type=Path, default=ROOT / "out/training", help="where sheets are kept between runs")
    parser.add_argument("--weights", type=Path, default=ROOT / "src/wallcast/building/vision/network.onnx")
    args = parser.parse_args()
    files = draw_sheets(args.work, range(args.sheets))
    export(fit(files, args.steps, args.seed, args.work / "checkpoint.pt"), args.weights)
    print(f"Wrote {args.weights}")


if __name__ == "__main__":
    main()
