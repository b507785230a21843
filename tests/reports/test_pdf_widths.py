import pytest

from reports.render.pdf import WIDTH, column_widths
from reports.result import Column, Format, Row, Table


def test_a_long_figure_gets_room_among_many_columns():
    columns = [Column(key, key, Format.TEXT if key in "abc" else Format.COUNT) for key in "abcdefghi"]
    row = dict.fromkeys("abc", "text") | dict.fromkeys("defgh", 1) | {"i": 12_345_678}
    widths = column_widths(Table(columns, [Row(row)]))
    # DejaVu Sans has digits 0.636 em wide and a comma of 0.318, here at 8 points with 6 of padding.
    assert widths[-1] >= 8 * (8 * 0.636 + 2 * 0.318) + 6
    assert sum(widths) == pytest.approx(WIDTH)
