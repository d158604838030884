"""Studies, and where instances come from."""

import shutil
from pathlib import Path

import pytest

from hybrid_rcpsp import InputError, generate, write
from hybrid_rcpsp.bench.sources import find_instances
from hybrid_rcpsp.bench.study import Budget
from hybrid_rcpsp.bench.study_file import read_study
from tests.bench.studies import ALGORITHMS, SAMPLES, write_instances


def found(*paths):
    errors = []
    instances = [(each.set, each.name, each.digest) for each in find_instances(paths, errors.append)]
    return sorted(instances), [str(error) for error in errors]


@pytest.mark.parametrize("kind", ["zip", "gztar"])
def test_an_archive_gives_what_its_folder_does(tmp_path, kind):
    folder = write_instances(tmp_path / "mine")
    for name in ("README.txt", "._size10.sm", "j30opt.sm"):
        (folder / name).write_text("no instance")
    archive = Path(shutil.make_archive(tmp_path / "mine.sm", kind, folder))
    instances, errors = found(folder)
    assert [instance[:2] for instance in instances] == [("mine", f"size{size}") for size in (10, 11, 12)]
    assert not errors and found(archive) == found(folder / "*.sm") == (instances, [])
    archive.write_bytes(archive.read_bytes()[:400])
    assert "not a whole zip or tar archive" in found(archive)[1][-1]


def test_psplibs_own_archive(benchmarks):
    instances, errors = found(benchmarks / "j30.sm.tgz")
    assert len(instances) == 480 and not errors
    assert set(found(benchmarks / "j30" / "*_1.sm")[0]) < set(instances)


def test_what_holds_no_instance_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("HYBRID_RCPSP_CACHE", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    errors = found(tmp_path, tmp_path / "*.sm", tmp_path / "x.zip", Path("j60"))[1]
    causes = "holds no", "cannot be read", "cannot be read", "fetch j60"
    assert all(cause in error for cause, error in zip(causes, errors, strict=True))


def test_two_instances_with_one_name_and_set_are_refused(cli, tmp_path):
    for seed in (1, 2):
        (tmp_path / str(seed)).mkdir()
        write(generate(5, seed=seed), tmp_path / str(seed) / "j301_1.sm")
    done = cli("bench", tmp_path, "--algorithm", f"{ALGORITHMS}:sample", "-o", tmp_path / "runs.jsonl")
    assert done.status == 2 and "both would be j301_1 of the set j30" in done.err


def test_the_first_version_of_the_study_format(tmp_path, monkeypatch):
    monkeypatch.setenv("INSTANCES", str(write_instances(tmp_path / "mine")))
    study = read_study(SAMPLES / "study-v1.toml", {})
    assert study.seeds == range(3, 5)
    assert [instance.name for instance in study.instances(pytest.fail)] == [
        *(f"n8_k2_nc1.2_rf1_rs{rs}_{seed}" for rs in (0.2, 0.5) for seed in (0, 1)),
        *("size10", "size11", "size12"),
    ]
    common = Budget(10, None), Budget(20, None), Budget(None, 0.5)
    assert [(method.label, method.ls, method.threads, method.budgets) for method in study.methods] == [
        ("hybrid ls=none", "none", 1, common),
        ("hybrid ls=sgs", "sgs", 1, common),
        ("algorithms:sample", "none", 1, common),
        ("plain", "none", 2, (Budget(5, 1.0),)),
    ]
    assert study.methods[-1].parameters == {"biased": False}

    overridden = read_study(SAMPLES / "study-v1.toml", {"schedules": [7], "runs": 1, "instances": ["here"]})
    assert {method.budgets for method in overridden.methods} == {(Budget(7, None),)}
    assert (overridden.paths, overridden.generated, overridden.seeds) == ([Path("here")], [], range(3, 4))


def test_our_example_study_is_valid():
    study = read_study(Path(__file__).parents[2] / "experiments" / "example" / "study.toml", {})
    assert len(study.generated) == 24 and len(study.methods) == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("runs = ", "not valid TOML.*line 2"),
        ("format_version = 2", "upgrade"),
        ("schedule = 5", "'schedule' is unknown"),
        ("schedules = [5, 0]", "at least 1"),
        ("time_limit = true", "number of seconds"),
        ("time_limit = '5'", "number of seconds"),
        ("runs = 0", "number of runs"),
        ("threads = 0", "number of threads"),
        ("params = 3", "params must be a table"),
        ("algorithm = 3", "must be text"),
        ("algorithm = []", "names none"),
        ("algorithm = 'cpsat'\nls = 'sgs'", "cpsat takes --ls"),
        ("budgets = [{schedules = 5}]", "'time_limit' is missing"),
        ("[[method]]\n[[method]]\nalgorithm = 'best'", "method 2: the algorithm 'best' is unknown"),
        ("[[method]]\nparams = {colour = 1}", "method 1: the parameter 'colour' is unknown"),
        ("[[method]]\nlabel = 'a'\n[[method]]\nlabel = 'a'\nls = 'none'", "two different methods"),
        ("[[method]]\nalgorithm = '$NOT_SET_ANYWHERE/a.py:f'", "NOT_SET_ANYWHERE is not set"),
        ("[[generate]]\nactivities = 5\nrf = 'high'", "generate 1: RF must be"),
    ],
)
def test_a_bad_study_is_explained(tmp_path, text, cause):
    (tmp_path / "study.toml").write_text(f"instances = 'x'\n{text}\n")
    with pytest.raises(InputError, match=rf"study\.toml: .*{cause}"):
        read_study(tmp_path / "study.toml", {})
