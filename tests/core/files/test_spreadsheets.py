"""Tables read as a spreadsheet shows them; shifts and conventions that a table carries."""

import sys
import tracemalloc
import zipfile

import numpy as np
import pytest

import convrot
from convrot.errors import collected_notes
from support.oracle import ccp4

HEADER = ["label", "alpha", "beta", "gamma", "score"]


@pytest.fixture
def read(tmp_path):
    """Of text, or of a workbook. The list gets the notes as `said`."""

    def run(content, name="ccp4", **options):
        path = tmp_path / "table"
        path.write_text(content, "utf-8") if isinstance(content, str) else content.save(path)
        with collected_notes() as notes:
            found = convrot.read_rotations(path, name, **options)
        found.said = "\n".join(notes)
        return found

    return run


def workbook(*rows):
    book = pytest.importorskip("openpyxl", reason="needs the `xlsx` extra").Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize("gap", ",;\t")
@pytest.mark.parametrize("label", ["first peak\nsecond line", "a\n\n# b\n1 2 3", "#1", "# one", "!", "%GC", 'a "b"\nc'])
def test_a_quoted_label_is_whole(read, gap, label):
    quoted = '"' + label.replace('"', '""') + '"'
    found = read("label,alpha,beta,gamma\n@,10,20,30\n@,30,40,50\n".replace(",", gap).replace("@", quoted))
    assert (found.labels, found.values.tolist(), found.said) == ([label] * 2, [[10, 20, 30], [30, 40, 50]], "")


def test_lines_are_still_counted_as_an_editor_does(read):
    with pytest.raises(convrot.ConvrotError, match=r"line 6: .*'x'"):
        read('label,"alpha\n(deg)",beta,gamma,note\n"a\nb",1,2,3,"c\nd"\ne,1,x,3,f\ng,1,2,3,h\n')


def test_a_sign_starts_a_comment_only_where_a_spreadsheet_would_show_no_row(read):
    assert read("label,alpha,beta,gamma\n#1,10,20,30\n#2,30,40,50\n").labels == ["#1", "#2"]
    assert read("label,alpha,beta,gamma\npeak # one,10,20,30\nb,30,40,50\n").labels == ["peak # one", "b"]
    assert len(read('"# run 3, again",,\n10,20,30\n"# and, more",,\n30,40,50\n')) == 2
    assert "looks like rows" in read('a,1,2,3\n",4,5,6\n",7,8,9\n').said


@pytest.mark.parametrize(
    ("angle", "scores", "expected"),
    [
        ("30,25", ["6,1", "1.204,5"], [6.1, 1204.5]),
        ("30,25", ["1.204,5", "1.204", "1.000.000"], [1204.5, 1204, 1e6]),
        ("30,25", ["1\u202f204,5", "-12 000"], [1204.5, -12000]),
        ("30,25", ["1,204", "7"], [1.204, 7]),
        ("30,25", ["1.204", "0.5"], [1.204, 0.5]),
        ("30.25", ["1,204.5", "1,204", "6.1"], [1204.5, 1204, 6.1]),
        ("30.25", ["1,204", "980"], [1204, 980]),
        ("30.25", ["1'204.5", "1’204.5"], [1204.5, 1204.5]),
        ("30", ["1.204", "980"], [1.204, 980]),
        ("30", ["#DIV/0!", "7", "#N/A"], [np.nan, 7, np.nan]),
    ],
)
@pytest.mark.parametrize("gap", ",;\t")
def test_scores_with_thousands_or_errors_are_numbers(read, gap, angle, scores, expected):
    rows = [HEADER, *(["p", angle, "40", "50", score] for score in scores)]
    found = read("".join(gap.join(f'"{cell}"' if gap in cell else cell for cell in row) + "\n" for row in rows))
    np.testing.assert_array_equal(found.scores["score"], expected)


def test_a_score_that_could_be_a_thousand_times_larger_gets_a_note(read):
    assert "'1,204' in column 5 is read as 1.204" in read(";".join(HEADER) + "\np;30;40;50;1,204\n").said


@pytest.mark.parametrize("gap", ",;\t ")
@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#WERT!", "#NAME?"])
@pytest.mark.parametrize("row", ["A @ 2 3", "A 1 2 @", "A @ @ @"])
def test_an_error_cell_among_the_angles_is_named_with_its_line(read, gap, error, row):
    with pytest.raises(convrot.ConvrotError) as refusal:
        read(f"label alpha beta gamma\n{row}\nB 1 2 3\nC 1 2 3\n".replace(" ", gap).replace("@", error))
    assert "line 2" in str(refusal.value) and f"'{error}'" in str(refusal.value)


def test_a_short_last_number_is_refused_only_where_the_decimals_are_fixed(read):
    rows = "alpha,beta,gamma,score\n1,2,3,6.1\n1,2,3,@\n1,2,3,4.2\n1,2,3,5"
    assert "may be cut off" in read(rows.replace("@", "5.8")).said and not read(rows.replace("@", "5.0") + "\n").said
    with pytest.raises(convrot.ConvrotError, match=r"line 5: .*cut off"):
        read(rows.replace("@", "5.0"))


def test_one_stray_byte_does_not_garble_the_other_labels(tmp_path):
    (tmp_path / "table").write_bytes("Väsä,1,2,3\nDo".encode() + b"\xeb,4,5,6\n")
    with pytest.warns(convrot.ConvrotWarning, match="but for a few bytes"):
        assert convrot.read_rotations(tmp_path / "table", "ccp4").labels == ["Väsä", "Do\ufffd"]


def test_a_workbook_is_read_like_its_csv(read):
    book = workbook(["Peaks of run 3"], [], HEADER, ["#1", 0.1 + 0.2, 40, -50, 1204.5], ["a\nb; c", "10", 20, 30])
    found = read(book)
    assert (found.labels, found.values.tolist()) == (["#1", "a\nb; c"], [[0.3, 40, -50], [10, 20, 30]])
    np.testing.assert_array_equal(found.scores["score"], [1204.5, np.nan])
    assert not found.said


def test_the_sheet_on_show_is_read_and_what_is_not_shown_is_named(read):
    book = workbook(["Notes"])
    for title, alpha in (("first", 1), ("second", 2)):
        book.create_sheet(title).append([alpha, 20, 30])
    assert read(book).values[0, 0] == 1
    book.active = book["second"]
    book.active.row_dimensions[1].hidden = True
    found = read(book)
    assert found.values[0, 0] == 2 and "'second' is read, and not first" in found.said and "hidden rows" in found.said


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B2*2", True])
def test_a_bad_cell_in_a_workbook_is_named_with_its_row(read, cell):
    with pytest.raises(convrot.ConvrotError, match="line 4") as refusal:
        read(workbook(HEADER, ["a\nb", 1, 2, 3, 4], [], ["b", cell, 2, 3, 4], ["c", 1, 2, 3, 4]))
    assert str(cell) in str(refusal.value)


@pytest.mark.slow
def test_a_stray_cell_in_the_far_corner_of_a_sheet_costs_no_memory(read):
    book = workbook(["alpha", "beta", "gamma"], [30, 40, 50])
    book.active["XFD1048576"] = "x"
    tracemalloc.start()
    found = read(book)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.values.tolist() == [[30, 40, 50]] and "row 1048576, column 16384, is not read" in found.said
    assert peak < 50e6


def test_a_second_table_far_to_the_right_is_refused(read):
    with pytest.raises(convrot.ConvrotError, match="more numbers far to the right, at row 1, column 204"):
        read(workbook([1, 2, 3, *[None] * 200, 4, 5, 6]))


def test_without_openpyxl_the_refusal_names_it_and_another_zip_is_no_workbook(read, monkeypatch, tmp_path):
    book = workbook([1, 2, 3])
    book.save(tmp_path / "peaks.xlsx")
    with zipfile.ZipFile(tmp_path / "peaks.zip", "w") as archive:
        archive.writestr("peaks.txt", "1 2 3\n")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    for name, message in (("peaks.xlsx", "pip install openpyxl"), ("peaks.zip", "a zip file")):
        with pytest.raises(convrot.ConvrotError, match=message):
            convrot.read_rotations(tmp_path / name, "ccp4")


@pytest.mark.parametrize("name", ["cns", "polar:zx", "matrix", "quaternion"])
def test_our_csv_says_its_convention(shell, read, name):
    text = shell(f"convert 30 40 50 --from ccp4 --to {name} --format csv")[1]
    found = read(text, None)
    np.testing.assert_allclose(found.matrices[0], ccp4(30, 40, 50), atol=1e-5)
    assert (found.convention.name, found.labels, found.scores, found.said) == (name, ["1"], {}, "")
    with pytest.raises(convrot.ConvrotError, match=f"is in {name}, not relion"):
        read(text, "relion")
    with pytest.raises(convrot.ConvrotError, match=r"line 3: .*'dynamo'"):
        read(text + text.splitlines()[1].replace(name, "dynamo") + "\n", None)


@pytest.mark.parametrize("style", ["table", "csv", "json"])
def test_odd_labels_come_back_from_our_own_lists(shell, read, tmp_path, style):
    (tmp_path / "in").write_text(
        'label,alpha,beta,gamma,group\n"#1",1,2,3,P 21 21 21\n"! b",4,5,6,P 1\n"c\nd",7,8,9,P 1\n'
    )
    found = read(shell("convert --from ccp4 --to cns --format", style, tmp_path / "in")[1], None)
    assert found.labels == ["#1", "! b", "c d" if style == "table" else "c\nd"]


def test_a_users_own_column_of_that_name_is_kept(read):
    assert read("label,alpha,beta,gamma,convention\na,1,2,3,as in my notes\n").scores == {
        "convention": ["as in my notes"]
    }


@pytest.mark.parametrize(
    "text",
    [
        "0 -1 0 1 0 0 0 0 1 5 6 7\n",
        "5 6 7 0 -1 0 1 0 0 0 0 1\n" * 2,
        "0 -1 0 1 0 0 0 0 1\n5 6 7\n",
        "0 -1 0\n1 0 0\n0 0 1\n\n5 6 7\n",
        "0 -1 0 6\n1 0 0 5\n0 0 1 4\n1 1 3 1\n",
        "r11 r12 r13 r21 r22 r23 r31 r32 r33 Shift_X Shift_Y Shift_Z\n0 -1 0 1 0 0 0 0 1 5 6 7\n",
    ],
)
def test_a_matrix_keeps_its_shift_wherever_it_stands(read, text):
    found = read(text, "matrix")
    np.testing.assert_allclose(found.matrices[0], ccp4(90, 0, 0), atol=1e-15)
    assert found.shifts[0].tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    ("text", "name", "columns"),
    [
        ("0 5 0 -1 0\n1 6 1 0 0\n2 7 0 0 1\n", "matrix", "3-5"),
        ("0 -1 0 1 0 0 0 0 1 5 6 7\n", "matrix", "1-9"),
        ("# Translation: 5 6 7 Å\n0 -1 0\n1 0 0\n0 0 1\n", "matrix", None),
        ("30 40 50 5 6 7\n", "ccp4", "1-3"),
        ("alpha beta gamma tx ty tz\n30 40 50 5 6 7\n", "ccp4", None),
        ("alpha,beta,gamma,shift_x,shift_y\n30,40,50,5,6\n", "ccp4", None),
        ("alpha,beta,gamma,shift_x,shift_y,shift_z\n30,40,50,5,6,seven\n", "ccp4", None),
        ("alpha,beta,gamma,shift_x (nm),shift_y (nm),shift_z (nm)\n30,40,50,5,6,7\n", "ccp4", None),
    ],
)  # fmt: skip
def test_a_shift_that_is_not_used_gets_a_note(read, text, name, columns):
    found = read(text, name, columns=columns)
    assert found.shifts is None and "shift" in found.said


def test_part_of_a_shift_or_of_a_second_matrix_is_refused(read):
    with pytest.raises(convrot.ConvrotError, match="line 3: a shift takes three"):
        read("alpha,beta,gamma,shift_x,shift_y,shift_z\n1,2,3,5,6,7\n1,2,3,5,,7\n")
    with pytest.raises(convrot.ConvrotError, match="line 4"):
        read("0 -1 0\n1 0 0\n0 0 1\n0.6 0.8 0\n", "matrix")
