import io

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from reports.result import Report, Table, printable

WIDTH = 110


def render(report: Report) -> bytes:
    out = io.StringIO()
    console = Console(file=out, width=WIDTH, color_system=None)
    console.print(_plain(report.title))
    console.print(_plain("; ".join(f"{label}: {text}" for label, text in report.stated)))
    for part in report.body.parts:
        if part.title:
            console.print("", _plain(part.title), sep="\n")
        if part.table.all_rows:
            console.print(_table(part.table))
        if part.summary:
            console.print(_plain(part.summary), soft_wrap=True)
        for note in part.notes:
            console.print(_plain(note))
    if report.left_out.rows:
        console.print("\nLeft out", _table(report.left_out))
    return "".join(f"{line.rstrip()}\n" for line in out.getvalue().rstrip().splitlines()).encode()


def _table(table: Table) -> RichTable:
    drawn = RichTable(box=box.SIMPLE, pad_edge=False)
    for column in table.columns:
        justify = "right" if column.is_number else "left"
        drawn.add_column(column.heading, justify=justify, overflow="fold", max_width=17 if column.is_number else None)  # type: ignore[arg-type]
    for index, row in enumerate(table.all_rows, start=1):
        cells = zip(table.columns, table.shown(row, precisely=True), strict=True)
        texts = (f"{text}. {more}" if (more := row.captions.get(column.key)) else text for column, text in cells)
        drawn.add_row(*map(_plain, texts), end_section=index == len(table.rows))
    return drawn


def _plain(text: str) -> Text:
    """Users' text is neither markup nor a command to the terminal."""
    return Text(printable(text))
