"""How a result shows itself, in a notebook and to `print`.

Tables and figures are made in `output/notebook.py`. It is the one module that results may import
from a higher layer, and only inside the method that needs it: `_repr_html_` here, or a `plot`.
"""

from ddsviz.core.console import printable


class Displayed:
    """A result that a notebook shows as its `claim`, its `table()` and its `notices`.

    It need not have all three. To show something else, register it with `notebook.contents`.
    """

    def _repr_html_(self) -> str:
        from ddsviz.output.notebook import as_html

        return as_html(self)

    def __str__(self) -> str:
        return printable(repr(self))
