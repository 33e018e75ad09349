"""index.html: the page that links a folder's outputs, compares their answers and gives their sources."""

import os
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from climate_db.whole_files import whole_file
from pipelines.messages.language import Language
from pipelines.publish.maps.headlines import Headline
from pipelines.publish.templating import TEMPLATES

NAME = "index.html"
_OUTPUT = re.compile(
    r"[a-z]{2}-(?P<subject>map|overview|sizing|municipalities|provinces|difference|grid)(-[\w.-]+)?"
    r"\.(?P<kind>png|svg|pdf|html|csv|geojson|xlsx)"
)


class Summary(NamedTuple):
    """What the page says of one scenario in one country, already in the page's language."""

    scenario: str
    country: str
    system: str
    places: str
    headlines: list[Headline]
    paying_percent: int
    cautions: list[str]
    sources: dict[str, str]
    files: list[Path]  # the sheet of four maps first


class Link(NamedTuple):
    address: str
    name: str
    about: str


def _link(path: Path, folder: Path, say: Language) -> Link:
    name, match = Path(os.path.relpath(path, folder)).as_posix(), _OUTPUT.fullmatch(path.name)
    keys = (
        [f"overview.file_{match['subject']}_{match['kind']}", f"overview.file_{match['subject']}"]
        if match
        else []
    )
    return Link(quote(name), name, next((say(key) for key in keys if say.knows(key)), ""))


def write_page(summaries: Sequence[Summary], folder: Path, say: Language) -> Path:
    """Outputs that earlier commands left in the folder are listed apart."""
    ours = {path.resolve() for summary in summaries for path in summary.files}
    found = sorted(path for pattern in ("??-*", "*/??-*") for path in folder.glob(pattern))
    earlier = [path for path in found if _OUTPUT.fullmatch(path.name) and path.resolve() not in ours]
    page = TEMPLATES.get_template(NAME).render(
        say=say,
        summaries=summaries,
        several=len({summary.scenario for summary in summaries}) > 1,
        link=lambda path: _link(path, folder, say),
        earlier=earlier,
        version=version("termasol"),
    )
    with whole_file(folder / NAME) as scratch:
        scratch.write_text(page, encoding="utf-8")
    return folder / NAME
