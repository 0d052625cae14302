import doctest
import inspect
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

import nbformat
from nbclient import NotebookClient

import circum

HERE = Path(__file__).parent


def python(script):
    return subprocess.check_output([sys.executable, "-c", script], text=True)


def test_it_needs_no_other_package():
    assert not metadata.requires("circum")
    script = "import circum, sys; circum.compute(3).eval([3, 4, 5]); print(*sys.modules)"
    assert not {"numpy", "flint", "sympy", "sage"} & set(python(script).split())


def test_it_brings_gmp_and_its_licence():
    mapped = python("import circum; print(open('/proc/self/maps').read())").split()
    assert {Path(it).parent.name for it in mapped if "libgmp" in it} == {"circum.libs"}
    assert {"LGPL-3", "GPL-3", "NOTICE.md", "notices.txt", "py.typed"} <= {
        it.name for it in metadata.files("circum")
    }


def test_the_command_has_the_packages_version(command):
    as_module = subprocess.check_output([sys.executable, "-m", "circum", "--version"], text=True)
    assert command.text("--version") == as_module == f"circum {circum.__version__}\n"


def test_every_public_name_is_documented():
    things = [getattr(circum, name) for name in circum.__all__ if not name.startswith("_")]
    members = [
        it for thing in things for name, it in vars(thing).items() if not name.startswith("_")
    ]
    routines = [it for it in members if inspect.isfunction(it) or isinstance(it, property)]
    assert [it for it in things + routines if not it.__doc__] == []


def test_the_examples_are_true():
    modules = [circum, circum._algebra, circum._pictures]
    manual = doctest.testfile(str(HERE / "../python.md"), module_relative=False)
    for failed, attempted in [*map(doctest.testmod, modules), manual]:
        assert attempted > 0 and failed == 0


def test_a_formula_is_typeset_or_plotted(formula):
    assert "s_{1}^{2}" in formula(3)._repr_latex_() and formula(3)._repr_svg_() is None
    assert formula(5)._repr_latex_().count("$") == 2 and formula(7)._repr_latex_() is None
    bars = ElementTree.fromstring(formula(7)._repr_svg_()).findall(".//{*}title")
    counts = [int(bar.text.split()[1].replace(",", "")) for bar in bars]
    assert (len(counts), sum(counts)) == (39, 199_695)


def test_the_notebook_runs_and_shows_its_pictures():
    notebook = nbformat.read(HERE / "../tour.ipynb", as_version=4)
    NotebookClient(notebook).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert kinds.count("text/latex") >= 2 and kinds.count("image/svg+xml") >= 3
