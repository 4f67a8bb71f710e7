"""The Sphinx extension: computed parts of pages, ledger downloads and launch buttons."""

import os
import re
from html import escape
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

import site_ledger
import site_pages

PARTS = site_pages.PARTS | {"ledger": site_ledger.filterable_table}


def _configure(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options["navbar_persistent"] = []  # otherwise the phone menu is dead and search shows twice
    if options.get("repository_url"):
        options["use_repository_button"] = True
        options["launch_buttons"] = {
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
            "notebook_interface": "jupyterlab",
        }
    else:
        options["launch_buttons"] = {}
    # The browser tests build from the stored outputs, which nbval checks in the same run.
    if os.environ.get("STOCKTAKE_STORED_OUTPUTS"):
        config.nb_execution_mode = "off"


def _compute_parts(app: Sphinx, name: str, source: list[str]) -> None:
    """Replace each line ``% computed: NAME`` of a page in book/."""
    if name.startswith("book/"):
        source[0] = re.sub(r"(?m)^% computed: (\w+)$", lambda line: PARTS[line[1]](), source[0])


def _explain_colab(
    app: Sphinx, name: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    address = app.config.html_theme_options.get("repository_url")
    if address and name.startswith("notebooks/"):
        command = escape(f'%pip install "stocktake[notebooks] @ git+{address}"')
        context["body"] += f"<p>In Colab, first run <code>{command}</code>.</p>"


def _write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        site_ledger.write_downloads(Path(app.outdir))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _configure)
    app.connect("source-read", _compute_parts)
    app.connect("html-page-context", _explain_colab)
    app.connect("build-finished", _write_downloads)
    return {"parallel_read_safe": True}
