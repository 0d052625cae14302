"""Fails if any Rust files import each other in a circle.

A file may use its own folders' `mod.rs` and its crate's `lib.rs`, which declare it. A name that one of those
only passes on counts as an import of the file that defines it.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]

USE = re.compile(r"^ *(?:pub\S* )?use ([^;]+);", re.MULTILINE)


def expanded(tree: str) -> Iterator[Module]:
    """`a::{b, c::d}` is `a::b` and `a::c::d`."""
    inner = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if inner is None:
        yield from (tuple(re.findall(r"\w+", it.split(" as ")[0])) for it in tree.split(","))
    else:
        flat = ",".join(inner[1] + it.strip() for it in inner[2].split(",") if it.strip())
        yield from expanded(tree[: inner.start()] + flat + tree[inner.end() :])


def circle_in(source: Path) -> list[str]:
    code: dict[Module, str] = {}
    for path in source.rglob("*.rs"):
        parts = path.relative_to(source).with_suffix("").parts
        text = re.sub(r"//.*", "", path.read_text().split("#[cfg(test)]\nmod tests {")[0])
        code[tuple(it for it in parts if it not in ("mod", "lib"))] = text

    def imports(module: Module) -> Iterator[Module]:
        for tree in USE.findall(code[module]):
            yield from expanded(tree)

    def defining(module: Module, path: Module) -> Module:
        """The module that defines what `path` means inside `module`."""
        if not path or path[0] == "self":
            return module
        name, rest = path[0], path[1:]
        if name in ("crate", "super"):
            return defining(module[:-1] if name == "super" else (), rest)
        if (*module, name) in code:
            return defining((*module, name), rest)
        passed_on = (it for it in imports(module) if it[-1] == name and it[0] != name)
        return next((defining(module, it) for it in passed_on), module)

    graph = {}
    for module, text in code.items():
        paths = re.findall(r"\b(?:crate|super)(?:::\w+)+", USE.sub("", text))
        inline = (tuple(path.split("::")) for path in paths)
        used = {defining(module, path) for path in [*imports(module), *inline]}
        graph[module] = {it for it in used if it != module[: len(it)]}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return ["::".join(module) for module in reversed(error.args[1])]
    return []


sources = [*Path().glob("src"), *Path().glob("*/src"), *Path().glob("crates/*/src")]
circles = [f"{source}: {' -> '.join(found)}" for source in sources if (found := circle_in(source))]
sys.exit("\n".join(circles) or None)
