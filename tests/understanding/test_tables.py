"""Tables as people save them, and pinch targets."""

from pathlib import Path

import openpyxl
import pytest
from understanding.streams import table

from evominlp._cli import main
from evominlp.problems import pinch_targets
from evominlp.problems._builders.tables import read_table

SAMPLE = Path(__file__).parent / "samples" / "streams.csv"
TEXT = SAMPLE.read_text(encoding="utf-8")
HEADER = "Stream,Supply temperature (K),TARGET TEMPERATURE [K],"
HEADER += "Heat capacity flow (kW/K),Film coefficient"
BODY = TEXT.partition("\n")[2]


def cells(path):
    return {name: row.cells for name, row in read_table(path, "streams").items()}


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace(",", ";").replace(".", ",").encode(),
        f"Streams, rev B\n\n{HEADER}\n,,,,\n{BODY},,,,\n".encode(),
        TEXT.replace("\nH1", "\n,K,K,kW/K,kW/m2K\nH1").replace("10.5", '" 10,5"').encode(),
    ],
)
def test_every_saved_form_reads_alike(content, tmp_path):
    (path := tmp_path / "streams.csv").write_bytes(content)
    assert cells(path) == cells(SAMPLE)
    assert cells(path)["H1"]["heat_capacity_flow"] == 10.5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TEXT + "Total,,,58.5,\n", "row 6: 'Total' looks like"),
        (TEXT.replace(".5", "").replace("650,370", '"1,234",370'), "row 2.*'1,234' is ambiguous"),
        (HEADER.replace("[K]", "[\u00b0C]") + "\n" + BODY, "units are mixed"),
        (TEXT.replace("590", "317 C"), "row 3.*'317 C' is not a number"),
        (TEXT.replace("10.5", "10,5"), "row 2.*decimal comma"),
        (TEXT + "x" * 6_000_000, "too large"),
    ],
    ids=range(6),
)
def test_what_is_ambiguous_is_refused_with_its_place(text, words, tmp_path):
    (path := tmp_path / "plant.csv").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=f"plant.csv.*{words}"):
        pinch_targets(path)


def test_published_targets():
    # Linnhoff and Hindmarsh's four streams, as in Kemp's Pinch Analysis and Process Integration.
    rows = {1: (20, 135, 2), 2: (170, 60, 3), 3: (80, 140, 4), 4: (150, 30, 1.5)}
    targets = pinch_targets(table(rows))
    assert (targets.hot_utility, targets.cold_utility) == pytest.approx((20, 60))
    assert (targets.pinch, targets.hot_pinch, targets.cold_pinch) == (85, 90, 80)
    assert targets.cold_composite[-1][0] - targets.hot_composite[-1][0] == pytest.approx(20)
    assert pinch_targets(table()).hot_utility == pytest.approx(450)  # Yee and Grossmann's
    assert len(targets.plot(kind="grand").lines) == 1


def test_from_a_workbook_to_the_drawing(tmp_path, capsys):
    book = openpyxl.Workbook()
    for line in ["Plant <b>", "", HEADER, *BODY.splitlines()]:
        book.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(path := tmp_path / "streams.xlsx")
    assert cells(path) == cells(SAMPLE)
    report = tmp_path / "out.html"
    assert main(["network", str(path), "--report", str(report), "--max-evaluations", "3000"]) == 0
    assert "Pinch target" in capsys.readouterr().out
    page = report.read_text(encoding="utf-8")
    assert all(
        part in page for part in ("Composite curves", "image/svg+xml", "area[", "capital_cost")
    )
