"""Nothing is replaced but what varipop wrote, unless the user forces it."""

import shutil
import sys
import zipfile

import pytest

from docs import build
from studies.population_helpers import invoke, refusal
from varipop import InputError
from varipop._core import replacing
from varipop.compendium.build import launch
from varipop.compendium.build.page import Page
from varipop.compendium.publish import archive
from varipop.studies import counts

MINE = "year,count\n2001,5\n"


@pytest.fixture
def herd(root):
    return root / "data/examples/counts_simulated.csv"


@pytest.fixture
def database(root):
    return root / "data/examples/database_invented.csv"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("report.html", "<html><body>Made with varipop</body></html>"),
        ("summary.json", '{"format": 1, "study": "counts", "mine": true}'),
    ],
)
def test_a_report_spares_the_users_file_and_writes_nothing(herd, tmp_path, name, content):
    (tmp_path / name).write_text(content)
    message = refusal("counts", herd, "--report", tmp_path)
    assert name in message and "--force" in message
    with pytest.raises(InputError, match="force=True"):
        counts.study(herd).save(tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: content}

    assert invoke("counts", herd, "--report", tmp_path, "--force").exit_code == 0
    assert (tmp_path / name).read_text(encoding="utf-8") != content


def test_a_report_replaces_its_own_and_any_releases(herd, root, tmp_path):
    for earlier in root.glob("tests/releases/*/summary_survey.json"):
        shutil.copy(earlier, tmp_path / "summary.json")
        assert invoke("counts", herd, "--report", tmp_path).exit_code == 0
    assert '"study": "counts"' in (tmp_path / "summary.json").read_text()


def test_a_databases_table_replaces_only_an_earlier_table(database, tmp_path):
    (table := tmp_path / "field.csv").write_text(MINE)
    assert "--force" in refusal("database", database, "--output", table)
    assert table.read_text() == MINE

    forced = invoke("database", database, "--output", table, "--force")
    assert forced.exit_code == 0 and "--force" not in forced.stdout
    assert invoke("database", database, "--output", table).exit_code == 0

    annotated = table.read_text(encoding="utf-8").replace("\n", ",my note\n")
    table.write_text(annotated, encoding="utf-8")
    assert "--force" in refusal("database", database, "--output", table)


def test_not_even_force_replaces_a_file_that_is_read(database, tmp_path):
    copy = shutil.copy(database, tmp_path)
    assert "a file that was read" in refusal("database", copy, "--output", copy, "--force")


def test_a_name_that_is_too_long_is_refused_without_a_traceback(herd, database, tmp_path):
    name = tmp_path / ("x" * 300 + ".csv")
    assert name.name in refusal("counts", name)
    assert name.name in refusal("counts", herd, "--report", name)
    assert name.name in refusal("database", database, "--output", name)


def test_an_archive_replaces_only_an_archive_with_nothing_added(tmp_path):
    manifest = {"varipop": "9", "finished": "2026-01-01T00:00:00+00:00", "config": {}}
    contents = archive.Contents(manifest, {}, tmp_path)
    (path := tmp_path / "field.csv").write_text(MINE)
    with pytest.raises(InputError, match="did not write"):
        archive.write(contents, path)
    assert path.read_text() == MINE

    archive.write(contents, path, force=True)
    archive.write(contents, path)
    with zipfile.ZipFile(path, "a") as packed:
        packed.writestr("varipop-9/my notes.txt", MINE)
    with pytest.raises(InputError, match="did not write"):
        archive.write(contents, path)


@pytest.mark.skipif(sys.platform == "win32", reason="links need rights")
def test_a_folder_or_a_broken_link_is_never_replaced(tmp_path):
    (link := tmp_path / "link").symlink_to(tmp_path / "on another disk")
    for path in (tmp_path, link):
        with pytest.raises(InputError, match="not an ordinary file"):
            replacing.check(path, lambda _: True, force=True)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("index.html", build.build),
        ("claims.csv", launch._take_over),
        ("site/index.html", launch._take_over),
        ("figures/ext1.png", lambda folder: Page.claiming(folder, "mine")),
    ],
)
def test_the_manual_the_workflow_and_a_notebook_spare_a_folder_of_the_users(tmp_path, name, write):
    (mine := tmp_path / name).parent.mkdir(exist_ok=True)
    mine.write_text(MINE)
    with pytest.raises((InputError, SystemExit), match="varipop did not write it"):
        write(tmp_path)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [mine]
    assert mine.read_text() == MINE


def test_the_workflow_shares_a_folder_with_other_files_and_renews_its_own(tmp_path):
    (tmp_path / "notes.txt").write_text(MINE)
    launch._take_over(tmp_path).release()
    (tmp_path / "claims.csv").touch()
    launch._take_over(tmp_path).release()
    assert (tmp_path / "notes.txt").read_text() == MINE
