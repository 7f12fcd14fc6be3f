import os
import re
from pathlib import Path

import pytest

from varipop.compendium.publish import scaffold


def test_the_layout_is_a_copy_of_the_checkout(root, tmp_path):
    folder = tmp_path / "new" / "my compendium"
    written, kept = scaffold.lay_out(folder)

    assert not kept
    assert {path.name for path in folder.iterdir()} == set(scaffold.PARTS)
    assert folder / "notebooks/papers/pfister2003.ipynb" in written
    for path in written:
        assert path.read_bytes() == (root / path.relative_to(folder)).read_bytes()


def test_a_second_layout_restores_what_is_missing_and_overwrites_nothing(tmp_path):
    first = scaffold.lay_out(tmp_path)
    (tmp_path / "workflow/config.yaml").write_text("mine")
    (tmp_path / "Snakefile").unlink()

    written, kept = scaffold.lay_out(tmp_path)

    assert written == [tmp_path / "Snakefile"]
    assert len(kept) == len(first.written) - 1
    assert (tmp_path / "workflow/config.yaml").read_text() == "mine"


@pytest.mark.skipif(os.name == "nt", reason="links need special rights on Windows")
def test_a_dangling_link_is_not_written_through(tmp_path):
    (tmp_path / "Snakefile").symlink_to(tmp_path / "elsewhere")

    assert scaffold.lay_out(tmp_path).kept == [tmp_path / "Snakefile"]
    assert not (tmp_path / "elsewhere").exists()


@pytest.mark.parametrize("obstacle", ["here", "here/workflow"])
def test_a_file_where_a_folder_must_go_is_named_before_anything_is_written(tmp_path, obstacle):
    (tmp_path / obstacle).parent.mkdir(exist_ok=True)
    (tmp_path / obstacle).write_text("mine")

    with pytest.raises(NotADirectoryError, match=re.escape(f"{Path(obstacle)} is in the way")):
        scaffold.lay_out(tmp_path / "here")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [tmp_path / obstacle]


def test_caches_and_checkpoints_are_left_behind(tmp_path):
    for name in ("a/kept.py", "a/__pycache__/x.pyc", "a/.ipynb_checkpoints/x.ipynb", "b/other"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()

    assert [path.name for path in scaffold.files_under(tmp_path, ["a", "absent"])] == ["kept.py"]
