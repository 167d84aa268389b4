import pytest

import drmtp_abm as dr
from drmtp_abm.app import uploads
from drmtp_abm.scenario.memory_file import MemoryFile


def toml(text):
    return MemoryFile("mine.toml", f'base = "gothenburg"\n{text}'.encode())


@pytest.mark.parametrize("key", ["roads", "customers", "sites", "orders"])
def test_an_uploaded_scenario_cannot_open_or_probe_a_file_on_the_server(key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "private.csv"

    def refusal(value):
        with pytest.raises(dr.InputError, match="has not been uploaded") as error:
            uploads.open_scenario([toml(f"{key} = '{value}'")], [])
        return str(error.value)

    spellings = [path, "private.csv", f"../{tmp_path.name}/private.csv", "~/private.csv", "C:\\private.csv"]
    absent = list(map(refusal, spellings))
    path.write_text("lat,lon\n57.7,11.97\n")
    assert list(map(refusal, spellings)) == absent


def test_a_path_finds_the_upload_of_that_name():
    homes = MemoryFile("homes.csv", b"lat,lon\n57.7,11.97\n")
    assert uploads.open_scenario([homes, toml(r"customers = 'C:\class\homes.csv'")], [])["customers"] is homes


def test_a_download_opens_again_whole_in_the_app_and_in_python(tmp_path):
    same_name = {
        key: MemoryFile("a.csv", f"lat,lon\n57.7,{lon}\n".encode())
        for key, lon in [("customers", 11.97), ("sites", 11.96)]
    }
    scenario = dr.Scenario.load().replace(tps=1, trucks=3, **same_name)
    files = uploads.scenario_files(scenario)
    again = dr.Scenario(**uploads.open_scenario([MemoryFile("scenario.zip", uploads.zipped(files))], []))
    assert (again.trucks, again.customers.content, again.sites.content) == (
        3,
        *(f.content for f in same_name.values()),
    )
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert dr.Scenario.load(tmp_path / "scenario.toml").sites.read_bytes() == same_name["sites"].content


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([MemoryFile("a.csv", b"")], "0 .toml files"),
        ([toml(""), toml("")], "2 .toml files"),
        ([MemoryFile("a.zip", b"PK half a file")], "cannot be unpacked"),
        ([MemoryFile("a.zip", uploads.zipped({"a.toml": b" " * 2000}))], "unpacks to over"),
        ([toml("truks = 3")], "Did you mean 'trucks'"),
    ],
)
def test_a_wrong_upload_is_explained(files, cause, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_UPLOAD", 1000)
    with pytest.raises(dr.InputError, match=cause):
        uploads.open_scenario(files, [])
