import io
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pypdf import PdfReader

from exchange.exporting.pdf_layout import document
from reports.render import figure, fonts
from reports.render.pdf import text
from reports.result import Chart

CACHES = (fonts._system_files, fonts._pdf_font_for, fonts._warn_of_boxes)


def triangle():
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 700))
    pen.lineTo((1000, 0))
    pen.closePath()
    return pen.glyph()


@pytest.fixture
def system_font(tmp_path, monkeypatch):
    """The computer's only fonts: a damaged one, and a synthetic one that has 東."""
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "east"])
    builder.setupCharacterMap({ord("東"): "east"})
    builder.setupGlyf({".notdef": triangle(), "east": triangle()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "east": (1000, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Eastern", "styleName": "Regular", "psName": "Eastern"})
    builder.setupOS2(fsType=0, usWeightClass=400)
    builder.setupPost()
    builder.save(tmp_path / "eastern.ttf")
    (tmp_path / "damaged.ttf").write_bytes(bytes(9000))
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: list(map(str, tmp_path.iterdir())))
    for each in CACHES:
        each.cache_clear()
    yield
    for each in CACHES:
        each.cache_clear()


def test_a_pdf_takes_a_missing_letter_from_the_system(system_font):
    found = {}

    def note(words, _, __, font, size):
        if words.strip():
            found[words.strip()] = font["/BaseFont"].partition("+")[2]

    page = PdfReader(io.BytesIO(document("Form", "東東", [text("<b>Évry 東")]))).pages[0]
    page.extract_text(visitor_text=note)
    assert found == {"東東": "Eastern", "Page 1": "DejaVuSans", "<b>Évry": "DejaVuSans", "東": "Eastern"}


def test_letters_that_no_font_has_are_warned_of_once(system_font, caplog):
    document("Form", "", [text("Οδός 東")])
    assert not caplog.messages
    document("Form", "", [text("变电站")])
    assert len(caplog.messages) == 1 and "boxes for some CJK letters" in caplog.text


@pytest.mark.slow
def test_a_chart_does_too(system_font):
    chart = Chart(lambda axes: axes.bar(["Évry 東"], [1]), 2, "")
    drawn = figure.draw(chart, 4, "svg")
    assert b'id="Eastern-' in drawn and b"LastResort" not in drawn


def test_threads_that_share_a_font_make_the_same_pdfs(monkeypatch):
    def make(words):
        return document("Form", "", [text(words)])

    def seek_and_let_others_run(place, seek=fonts.SANS.face.seek):
        seek(place)
        time.sleep(0.0001)

    texts = ["Évry", "Москва", "Οδός", "Łódź"]
    alone = list(map(make, texts))
    monkeypatch.setattr(fonts.SANS.face, "seek", seek_and_let_others_run)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(make, texts)) == alone
