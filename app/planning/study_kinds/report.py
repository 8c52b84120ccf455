"""What a study hands back."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import IO, TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Cell = str | int | float | None


class Table(NamedTuple):
    """The title and headings are English, marked with `N_`. The first `text_columns` are set left.

    A heading that ends in % has numbers from 0 to 100. Those in `translated` hold marked words, not names.
    """

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    text_columns: int = 1
    translated: Sequence[int] = ()


@dataclass(frozen=True, slots=True)
class Report:
    """`result` is the JSON. `tables` hold all that `draw` shows. `days` has day files by area."""

    result: dict[str, Any]
    tables: Sequence[Table]
    draw: Callable[["Figure"], None]
    days: dict[str, dict[str, Any]] = field(default_factory=dict)

    def save_plot(self, file: IO[bytes], image_format: str = "png") -> None:
        from matplotlib import rc, rc_context
        from matplotlib.figure import Figure

        with rc_context(), warnings.catch_warnings():
            rc("font", size=9)
            # Names are text, even with dollar signs in them, or in a script that the font lacks.
            rc("text", parse_math=False, usetex=False)
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.draw(figure := Figure(figsize=(10, 5.5), layout="constrained"))
            figure.savefig(file, dpi=130, format=image_format)
