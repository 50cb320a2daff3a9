import pytest

import pmdsl
from pmdsl.base.units import MINUTE

PLANT = """machine m { setup from "m.csv" in min }
product a { family Stähl \n route m 1 }
product b { route m 1 }"""


def load(folder, content):
    (folder / "plant.pms").write_text(PLANT, encoding="utf-8")
    (folder / "m.csv").write_bytes(content)
    return pmdsl.load(folder / "plant.pms")


@pytest.mark.parametrize(
    "content",
    [
        ",Stähl,b\nStähl,,1.5\nb,20,\n".encode(),
        "von/nach;Stähl;b\r\nStähl;-;1,5\r\nb;20;-".encode("cp1252"),
        "\tSTÄHL\tB\nstähl\t\t1,5\n B \t20\t\n".encode("utf-16"),
        "Setups, lathe 2;;\n;;\n;Stähl;b\n\nStähl;;1,5\n;;\nb;20;\n".encode("utf-8-sig"),
        'x,Stähl,b\nStähl,,"1,5"\nb,1200 s,\n'.encode(),
        "To,From,Time\nb,Stähl,1.5\nStähl,b,20\n".encode(),
    ],
)
def test_as_spreadsheets_save_them(content, tmp_path):
    changes = load(tmp_path, content).machines[0].setups.changes
    assert changes == {"Stähl": {"b": 1.5 * MINUTE}, "b": {"Stähl": 20 * MINUTE}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            ",Stähl,b\nStähl,,soon\nb,2,\n",
            r"m.csv:2:3: .*`soon` is not a number\n  at row 2, column 3",
        ),
        (",Stähl,c\nStähl,,1\nb,2,\n", r"m.csv:1:3: .*unknown product or family `c`"),
        (",Stähl,b\nStähl,,1,5\nb,2,\n", r"m.csv:2:4: .*column with no name"),
        (";Stähl;b\nStähl;;1,000\nb;2;\n", r"m.csv:2:3: .*could be 1000"),
        ("hours,Stähl,b\nStähl,,1\nb,2,\n", r"in `h`, but it is read in `min`"),
    ],
)
def test_errors_name_the_file_row_and_column(content, message, tmp_path):
    with pytest.raises(pmdsl.InputError, match=message):
        load(tmp_path, content.encode())
