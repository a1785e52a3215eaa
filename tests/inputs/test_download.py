"""--download, against a server on loopback."""

import hashlib
import threading
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from types import SimpleNamespace

import pytest

import regional_model
from benchmarks.files import GRIDS
from regional_model import InputError
from regional_model.config.region import read_region


@pytest.fixture
def published(estate, tmp_path_factory, monkeypatch):
    """The estate, whose weather is only on the server."""
    site, asked = tmp_path_factory.mktemp("site"), []

    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *arguments):
            super().__init__(*arguments, directory=site)

        def log_request(self, *_):
            asked.append(self.path)

    (site / "the weather").mkdir()
    content = (estate.folder / "days.csv").read_bytes()
    (site / "the weather/days.csv").write_bytes(content)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("pooch.os_cache", lambda name: estate.folder / "cache" / name)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        estate.config["weather"]["file"] = "the weather/days.csv"
        estate.config["download"] = {
            "address": f"http://127.0.0.1:{server.server_port}/",
            "licence": "For tests only.",
            "files": {"the weather/days.csv": hashlib.sha256(content).hexdigest()},
        }
        yield SimpleNamespace(file=site / "the weather/days.csv", asked=asked, content=content)
        server.shutdown()


def build(estate, **options):
    return regional_model.build(estate.save(), estate.folder / "grid.zarr", overwrite=True, **options)


def test_nothing_is_downloaded_unasked(estate, published):
    with pytest.raises(InputError, match=r"no file 'the weather/days.csv'.*--download gets it"):
        build(estate)
    assert published.asked == []


def test_a_file_is_got_once_and_its_licence_shown_each_time(estate, published, command):
    for _ in range(2):
        code, _, told = command("run", estate.save(), "-o", estate.folder / "run.zarr", "--download", "--dry-run")
        assert (code, "For tests only." in told) == (0, True), told
    assert published.asked == ["/the%20weather/days.csv"]
    assert next((estate.folder / "cache").rglob("days.csv")).read_bytes() == published.content


def test_files_go_to_the_data_folder_and_replace_none_of_the_users(estate, published):
    data = estate.folder / "new/data"
    assert build(estate, data=data, download=True).attrs["digest"] == build(estate, data=data).attrs["digest"]
    (data / "the weather/days.csv").write_text("my corrections")
    with pytest.raises(InputError, match=r"days.csv: is not the published file"):
        build(estate, data=data, download=True)
    assert (data / "the weather/days.csv").read_text() == "my corrections"


@pytest.mark.parametrize(
    ("spoil", "message"), [(Path.unlink, "could not be saved.*404"), (lambda f: f.write_text("x"), "is not the file")]
)
def test_a_file_that_is_gone_or_has_changed_leaves_nothing_behind(estate, published, spoil, message):
    spoil(published.file)
    with pytest.raises(InputError, match=f"days.csv: {message}"):
        build(estate, data=estate.folder / "data", download=True)
    assert [path for path in (estate.folder / "data").rglob("*") if path.is_file()] == []


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"../days.csv": 64 * "0"}, "outside the data folder"),
        ({"/days.csv": 64 * "0"}, "outside the data folder"),
        ({"days.csv": "abc"}, "'days.csv' has 'abc'; expected a SHA-256"),
    ],
)
def test_a_wrong_list_is_refused(estate, published, files, message):
    estate.config["download"]["files"] = files
    with pytest.raises(InputError, match=message):
        build(estate, download=True)
    assert published.asked == []


def test_a_region_that_lists_nothing_says_so(estate):
    with pytest.raises(InputError, match=r"region.toml has no table \[download\]"):
        build(estate, download=True)


def test_the_moselle_lists_every_data_file_with_its_checksum(shared_data):
    region, file = read_region(GRIDS / "moselle")
    data, settings = shared_data / "moselle", file.read_text().partition("[download]")[0]
    used = [path for path in data.rglob("*.*") if f'"{path.relative_to(data).as_posix()}"' in settings]
    assert region.download.files == {
        path.relative_to(data).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in used
    }
