import pandas as pd
import pytest

from varipop._core import files
from varipop.compendium import catalogue, experiment
from varipop.compendium.build.plan import PaperPlan
from varipop.compendium.experiment import Run
from varipop.compendium.settings import Settings

QUICK = Settings("quick", seed=1)
SPLIT = [
    (key, name)
    for key in catalogue.keys()
    for name, entry in catalogue.paper(key).experiments.items()
    if entry.cases > 1
]


@pytest.mark.parametrize("chunks", [1, 2, 3, 7])
def test_chunks_share_out_the_work_in_order(chunks):
    shares = [Run(QUICK, "p", "e", chunk, chunks).share(range(7)) for chunk in range(chunks)]
    assert [item for share in shares for item in share] == list(range(7))


def test_a_chunk_without_cases_gives_an_empty_table():
    assert experiment.compute(Run(QUICK, "freckleton2011", "growth", chunk=0, chunks=5)).empty


@pytest.mark.parametrize("key, name", SPLIT)
def test_the_listed_number_of_cases_is_what_an_experiment_shares(key, name, monkeypatch):
    def count(run, work):
        raise InterruptedError(len(work))

    monkeypatch.setattr(Run, "share", count)
    with pytest.raises(InterruptedError) as counted:
        experiment.compute(Run(Settings("full", 1), key, name))
    assert counted.value.args == (catalogue.paper(key).experiments[name].cases,)


@pytest.mark.parametrize(
    "scale, replicates, jobs", [("full", 1, 2), ("full", 3, 6), ("full", 9, 10), ("quick", 3, 3)]
)
def test_more_replicates_make_more_jobs_but_no_more_than_there_are_cases(scale, replicates, jobs):
    plan = PaperPlan(Settings(scale, 1, replicates), "vandepol2010")
    assert len(plan.chunks["rivals"]) == jobs


def test_batches_take_an_experiment_past_what_one_simulation_may_hold():
    many, usual = (
        experiment.compute(Run(Settings("full", 1, times), "freckleton2011", "precision", 60, 120))
        for times in (11, 1)
    )
    assert list(many["replicates"]) == list(11 * usual["replicates"])
    many, usual = many.dropna(subset="cv"), usual.dropna(subset="cv")
    gaps = (many["ratio"] - usual["ratio"]) / usual["spread"] * usual["kept"] ** 0.5
    assert 0.01 < gaps.abs().max() < 4  # new surveys, of the same population


def test_a_seed_depends_on_root_paper_experiment_and_labels_alone():
    seed = Run(QUICK, "p", "e").seed("a")
    assert Run(Settings("full", 1, replicates=3), "p", "e", 4, 5).seed("a") == seed
    others = [Run(Settings("quick", 2), "p", "e"), Run(QUICK, "q", "e"), Run(QUICK, "p", "f")]
    assert len({seed, Run(QUICK, "p", "e").seed("b"), *(run.seed("a") for run in others)}) == 5


@pytest.mark.slow
@pytest.mark.parametrize("key, name", SPLIT)
def test_splitting_an_experiment_changes_no_number(key, name, tmp_path):
    tables = []
    for chunks in (1, 7):
        paths = [tmp_path / f"{chunks}.{chunk}.parquet" for chunk in range(chunks)]
        for chunk, path in enumerate(paths):
            experiment.store(experiment.compute(Run(QUICK, key, name, chunk, chunks)), path)
        tables.append(experiment.load(paths))
    pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    path = tmp_path / "result.csv"
    path.write_text("old")
    with pytest.raises(OSError, match="No space"), files.atomic(path) as scratch:
        scratch.write_text("half of the n")
        raise OSError("No space left on device")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("result.csv", "old")]


def test_a_failed_job_leaves_no_stamp_old_or_new(tmp_path):
    with files.stamped(tmp_path / "job" / "old"):
        pass
    assert (tmp_path / "job" / "old").exists()
    with pytest.raises(ZeroDivisionError), files.stamped(tmp_path / "job" / "new"):
        raise ZeroDivisionError
    assert not list((tmp_path / "job").iterdir())


def test_a_cache_file_damaged_in_the_middle_is_refused(tmp_path):
    path = tmp_path / "cohorts.parquet"
    experiment.store(experiment.compute(Run(QUICK, "pfister2003", "trajectories")), path)
    content = bytearray(path.read_bytes())
    content[1500] ^= 1
    path.write_bytes(content)
    with pytest.raises(OSError, match="delete it and run again"):
        experiment.load([path])
