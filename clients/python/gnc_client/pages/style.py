"""What every page shares: the colours, the embedding of a figure, and the base template."""

import base64
import io
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from gnc_client.formats.text import replacing

BLUE, ORANGE, GREEN, RED, GREY = "#1f6fb4", "#e08214", "#2a9d5c", "#c0392b", "#777777"


def plain(name: str) -> str:
    """Kept from being typeset as mathematics."""
    return name.replace("$", r"\$")


def data_address(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=120)
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()


def write_page(package: str, template: str, path: Path, **values: object) -> None:
    """From a template in a package's folder, which may extend base.jinja."""
    loaders = [jinja2.PackageLoader(name, ".") for name in (package, "gnc_client.pages")]
    pages = jinja2.Environment(loader=jinja2.ChoiceLoader(loaders), autoescape=True)
    with replacing(path) as file:
        file.write(pages.get_template(template).render(**values))
