"""Read an XLS workbook with calamine, and print its text cells as one line of JSON for each sheet.

This runs as a separate process, because a damaged file can make calamine abort, and Python cannot catch that.
"""

import io
import json
import sys
from contextlib import suppress

from python_calamine import load_workbook

_MAX_MEMORY = 2 * 1024**3


def main() -> None:
    if sys.platform != "win32":
        import resource  # Windows has no such module.

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    book = load_workbook(io.BytesIO(sys.stdin.buffer.read()))
    for name in book.sheet_names:
        texts: dict[str, list[int]] = {}
        for row, cells in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), start=1):
            for column, value in enumerate(cells):
                if value and isinstance(value, str):
                    texts.setdefault(value, []).extend((row, column))
        print(json.dumps([name, texts]))


if __name__ == "__main__":
    main()
