"""wallcast budget: the link budget, and each model's cell radius."""

import wallcast
from wallcast.api.sums import budget_sums
from wallcast.cli import terminal
from wallcast.cli.request import Request


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    options = request.options("light_walls", "regular_walls", "floors", "area_reliability_percent")
    budget = wallcast.link_budget(request["plan"], **options, **request.settings())
    blocks = [terminal.table(*block) if isinstance(block, tuple) else block for block in budget_sums(budget)]
    terminal.finish(request, budget.to_dict(), [line for block in blocks for line in ("", *block)][1:])
    return 0
