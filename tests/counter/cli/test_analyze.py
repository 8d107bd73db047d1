import pandas as pd
import pytest

import analysis
from counter.cli import main


def count_analyze(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["analyze", *map(str, arguments)])
    return stopped.value.code


def test_the_example_gives_the_contracted_files_and_recovers_its_law(tmp_path, capsys):
    assert count_analyze("--example", "--out", tmp_path, "--emp", "HV=1,2; MC=0,25") == 0
    contract = {
        "flow": "date,start,end,direction,flow_pcu_h,speed_kmh,density_pcu_km",
        "models": "direction,model,free_speed_kmh,jam_density_pcu_km,capacity_pcu_h,r2",
        "capacity": "direction,manual,capacity_pcu_h,peak_flow_pcu_h,ds,los",
    }
    for name, columns in contract.items():
        assert (tmp_path / f"{name}.csv").read_text(encoding="utf-8").startswith(columns)
    assert pd.read_csv(tmp_path / "models.csv")["capacity_pcu_h"][0] == pytest.approx(48 * 105 / 4, rel=0.05)
    assert str(tmp_path / "report.html") in capsys.readouterr().out


def test_capacity_from_counts_alone(tmp_path, capsys):
    (tmp_path / "counts.csv").write_text(
        "Waktu;Arah;KR;KB;SM\n07.00-08.00;utara;500;0;0\n07.00-08.00;selatan;500;0;0\n"
    )
    assert count_analyze(tmp_path, "--site", analysis.EXAMPLE_SITE, "--lang", "id") == 0
    assert pd.read_csv(tmp_path / "capacity.csv")["ds"][0] == pytest.approx(1000 / (2900 * 1.195 * 0.97))
    assert "derajat kejenuhan 0,297" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "site", "message"),
    [
        (["missing.csv"], "", "missing.csv: cannot be read"),
        (["."], "", "holds no counts.csv"),
        ([], "", "Give a survey folder or tables"),
        (["--example", "--emp", "HV=1.2"], "", "HV=1.2,MC=0.25"),
        (["--example", "--min-coverage", "80"], "", "min_coverage is 80"),
        (["--example", "--site", "site.toml"], "[road]\ntype = '2/2UD'", "site.toml: road.width_m is missing"),
        (["--example", "--site", "site.toml"], "[road]\nwidth_m = 7,5", "site.toml: this is not valid TOML"),
        (["--example", "--site", "site.toml"], "format = 2", "reads format 1"),
    ],
)
def test_bad_input_is_one_message_and_writes_nothing(tmp_path, monkeypatch, capsys, arguments, site, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.toml").write_text(site)
    assert count_analyze(*arguments) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]
