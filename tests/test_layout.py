"""The rules of docs/architecture.md that import-linter cannot hold the source to."""

import ast
from collections import Counter
from pathlib import Path

import wallcast

SOURCE = Path(wallcast.__file__).parent
TREES = {path.relative_to(SOURCE): ast.parse(path.read_text("utf-8")) for path in SOURCE.rglob("*.py")}
PUBLIC_IN_PYTHON = {"_replace", "_asdict", "_fields", "_make", "_exit"}


def nodes(*kinds):
    return [(path, node) for path, tree in TREES.items() for node in ast.walk(tree) if isinstance(node, kinds)]


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in PUBLIC_IN_PYTHON


def test_only_three_modules_lie_loose():
    assert {path.stem for path in SOURCE.glob("*.py")} == {"__init__", "__main__", "errors"}


def test_no_package_reads_anothers_underscore_names():
    own = {(path.parts[0], node.name) for path, node in nodes(ast.FunctionDef, ast.ClassDef)}
    own |= {(path.parts[0], node.attr) for path, node in nodes(ast.Attribute) if isinstance(node.ctx, ast.Store)}
    own |= {(path.parts[0], node.id) for path, node in nodes(ast.Name) if isinstance(node.ctx, ast.Store)}
    read = {(path.parts[0], node.attr) for path, node in nodes(ast.Attribute)}
    read |= {(path.parts[0], node.name) for path, node in nodes(ast.alias)}
    assert {(package, name) for package, name in read - own if is_private(name)} == set()


def test_no_two_classes_share_a_name():
    counts = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_only_the_command_line_goes_through_the_top_of_the_package():
    """Any other module could reach a layer above it that way, unseen by import-linter."""
    names = [
        (path, alias.name) for path, node in nodes(ast.ImportFrom) if node.module == "wallcast" for alias in node.names
    ]
    names += [(path, "") for path, node in nodes(ast.Import) if any(alias.name == "wallcast" for alias in node.names)]
    assert {
        str(path) for path, name in names if name != "__version__" and path.parts[0] not in ("cli", "__init__.py")
    } == set()
