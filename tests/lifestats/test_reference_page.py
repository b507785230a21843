"""The examples in docs/lifestats.md run, and they cover every public module.

Their results come from the published sources, from arithmetic by hand, or from a separate calculation with SciPy.
"""

import doctest
import pkgutil
import re

import pytest

import lifestats
from tests.support import ROOT

PAGE = (ROOT / "docs" / "lifestats.md").read_text(encoding="utf-8")
SECTIONS = dict(section.split("\n", 1) for section in PAGE.split("\n## ")[1:])
MODULES = [module.name for module in pkgutil.iter_modules(lifestats.__path__) if not module.name.startswith("_")]


@pytest.mark.parametrize("title", SECTIONS)
def test_the_examples_give_the_results_shown(title):
    """Each section runs alone, so a reader can copy it without the others."""
    # doctest needs a blank line after each result, or it would take the closing fence as part of the result.
    text = re.sub(r"(?m)^```.*$", "", SECTIONS[title])
    examples = doctest.DocTestParser().get_doctest(text, {}, title, "docs/lifestats.md", None)
    report = []
    result = doctest.DocTestRunner(verbose=False).run(examples, out=report.append)
    assert result.attempted
    assert not result.failed, "".join(report)


@pytest.mark.parametrize("module", MODULES)
def test_every_public_module_is_listed_and_has_an_example(module):
    contents = PAGE.split("\n## ")[0]
    assert f"`{module}`" in contents
    assert f">>> from lifestats.{module} import " in PAGE
