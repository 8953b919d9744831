import pytest

from rslab.errors import InputError
from rslab.runner.folder import open_folder


def test_its_own_files_are_replaced_and_others_are_not(tmp_path):
    (tmp_path / "mine.csv").write_text("mine")
    with open_folder(tmp_path) as folder:
        folder.write("ours.csv", "first")
    with open_folder(tmp_path) as folder:
        assert folder.write("ours.csv", "second") == "ours.csv"
        assert folder.write("mine.csv", "new") == "mine.2.csv"
        folder.remove("mine.csv")
        with pytest.raises(InputError, match="did not write it"):
            folder.claim(["ours.csv", "mine.csv"])
    found = {path.name: path.read_text() for path in tmp_path.glob("*.csv")}
    assert found == {"ours.csv": "second", "mine.csv": "mine", "mine.2.csv": "new"}


def test_a_file_changed_since_is_not_trusted_and_not_lost(tmp_path):
    with open_folder(tmp_path) as folder:
        folder.write("table.csv", "first")
        (tmp_path / "table.csv").write_text("my notes")
        assert folder.read("table.csv") is None
        folder.write("table.csv", "second")
    assert (tmp_path / "table.csv").read_text() == "second"
    assert (tmp_path / "table.edited-1.csv").read_text() == "my notes"


def test_a_ledger_cut_short_by_a_kill_still_works(tmp_path):
    with open_folder(tmp_path) as folder:
        folder.write("a", "1")
    with (tmp_path / ".rslab" / "written").open("a") as ledger:
        ledger.write('\n{"format": 1, "pa')
    with open_folder(tmp_path) as folder:
        folder.write("b", "2")
    with open_folder(tmp_path) as folder:
        assert (folder.read("a"), folder.read("b")) == (b"1", b"2")


def test_two_commands_cannot_share_a_folder(tmp_path):
    with open_folder(tmp_path), pytest.raises(InputError, match="Another rslab"), open_folder(tmp_path):
        pass


def test_a_file_is_no_output_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot use"), open_folder(tmp_path / "file"):
        pass
