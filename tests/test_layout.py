"""The order of the folders, in both packages. Each imports only from itself and from those before it."""

import ast
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ORDER = [
    *(f"physics.{name}" for name in ("numerics", "models", "bethe", "ansatz", "long", "ground", "results", "sweeps")),
    "physics",
    *(f"dashboard.{name}" for name in ("common", "drawings", "plots", "settings", "formats", "figures", "web")),
    *(f"dashboard.page{name}" for name in (".work", "", ".cards", ".shell", ".tabs", ".app")),
    "dashboard.handout",
    "dashboard.cli",
    "dashboard.app_hooks",
    "dashboard.main",
]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("physics", "dashboard")
    for path in sorted((ROOT / package).rglob("*.py"))
}


def imports_of(module):
    """Yield the project's modules that one imports, anywhere in its text."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom) and node.module in MODULES:
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in MODULES else node.module


def floor_of(module):
    """The package `dashboard` itself holds only its version, and imports the rest on first use."""
    holders = [name for name in ORDER if f"{module}.".startswith(f"{name}.")]
    return -1 if module == "dashboard" else ORDER.index(max(holders, key=len))


def test_no_folder_imports_from_a_later_one():
    upwards = [(one, other) for one in MODULES for other in imports_of(one) if floor_of(other) > floor_of(one)]
    assert upwards == []


@pytest.mark.parametrize(("package", "loose"), [("physics", []), ("dashboard", ["app_hooks.py", "main.py"])])
def test_no_loose_file_lies_between_the_folders(package, loose):
    assert sorted(path.name for path in (ROOT / package).glob("*.py")) == ["__init__.py", *loose]
    assert (ROOT / package / "py.typed").exists()


def test_no_tab_imports_another():
    def tab_of(module):
        return module.split(".")[3] if module.startswith("dashboard.page.tabs.") else None

    pairs = {(tab_of(one), tab_of(other)) for one in MODULES for other in imports_of(one) if tab_of(other)}
    assert pairs
    assert all(one == other for one, other in pairs)


def test_a_name_says_which_class_or_which_limit_it_is():
    homes = defaultdict(list)
    for module, path in MODULES.items():
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(module)
            for target in ast.walk(node.targets[0]) if isinstance(node, ast.Assign) else ():
                if isinstance(target, ast.Name) and target.id.startswith("MAX_"):
                    homes[target.id].append(module)
    assert len(homes) > 100
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}
