import gzip
import hashlib
import io
import json
import random
import socket
import tarfile
import zipfile
from pathlib import Path

import pytest

from mess.cli.main import main
from mess.study.fetch.zenodo import record_number

SAMPLE = random.Random(1).randbytes(4500)
OTHER = random.Random(2).randbytes(4500)
HDF5 = b"\x89HDF\r\n\x1a\n" + SAMPLE
SHA256 = "sha256:" + hashlib.sha256(SAMPLE).hexdigest()
OUT = Path("out")


def fetch(source, *options):
    return main(["fetch", source, "--out", str(OUT), "--cache", "cache", *options])


def refused(capsys, source, *options):
    """The one line of a refusal that left nothing behind."""
    assert fetch(source, *options) == 2
    assert {path.name for path in Path().iterdir()} <= {"cache"}
    (line,) = [line for line in capsys.readouterr().err.splitlines() if "error" in line]
    return line


def tar(files):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


@pytest.fixture
def url(server):
    server.files["/z.lhe"] = SAMPLE
    return server.url + "/z.lhe"


def test_size_is_stated_and_a_second_fetch_comes_from_the_cache(server, url, capsys):
    assert fetch(url) == 0
    assert "z.lhe: 4.50kB" in capsys.readouterr().err
    OUT.unlink()
    assert fetch(url) == 0
    assert OUT.read_bytes() == SAMPLE
    assert len(server.requests) == 1


def test_a_damaged_cache_is_fetched_again(url):
    fetch(url)
    next(Path("cache").glob("*/whole")).write_bytes(OTHER)
    assert fetch(url) == 0
    assert OUT.read_bytes() == SAMPLE


def test_dropped_connections_resume_without_using_up_the_retries(server, url):
    server.faults["/z.lhe"] = ["drop", "drop", 503, "drop"]
    assert fetch(url, "--checksum", SHA256, "--retries", "1") == 0
    assert OUT.read_bytes() == SAMPLE
    assert [asked for _, asked in server.requests] == [None, *(f"bytes={n}000-" for n in (1, 2, 2, 3))]


def test_a_server_without_ranges_sends_the_file_anew(server, url):
    server.ranges, server.faults["/z.lhe"] = False, ["drop"]
    assert fetch(url) == 0
    assert OUT.read_bytes() == SAMPLE


@pytest.mark.parametrize("content", [SAMPLE, OTHER], ids=["same file", "changed file"])
def test_a_later_run_resumes_but_never_joins_two_versions(server, url, capsys, content):
    server.faults["/z.lhe"] = ["drop", 500, 500]
    assert "gave up after 2 attempts" in refused(capsys, url, "--retries", "1")
    server.files["/z.lhe"] = content
    assert fetch(url) == 0
    assert OUT.read_bytes() == content
    assert server.requests[-1][1] == "bytes=1000-"


def test_a_bad_resumed_file_is_fetched_from_its_start(server, url):
    server.faults["/z.lhe"] = ["drop", "garble"]
    assert fetch(url, "--checksum", SHA256) == 0
    assert OUT.read_bytes() == SAMPLE


def test_wrong_checksum_leaves_nothing_in_the_cache(server, url, capsys):
    server.faults["/z.lhe"] = ["garble"]
    assert "wrong checksum" in refused(capsys, url, "--checksum", SHA256)
    assert not [*Path("cache").glob("*/whole"), *Path("cache").glob("*/partial")]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (None, [], "404"),
        (b"", [], "empty"),
        (b"<html>Please log in</html>", [], "web page"),
        (tar({"a.lhe": SAMPLE, "b.lhe": OTHER})[:-3000], [], "cannot be unpacked"),
        (gzip.compress(HDF5)[:-100], [], "cannot be unpacked"),
        (tar({"../a.lhe": SAMPLE}), [], "outside the folder"),
        (SAMPLE, ["--checksum", "sha256:12"], "no checksum"),
        (SAMPLE, ["--title", "Z"], "--title is for a Zenodo record"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(server, capsys, content, options, cause):
    if content is not None:
        server.files["/file"] = content
    assert cause in refused(capsys, server.url + "/file", *options)


def test_no_network_names_the_built_in_source(capsys):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        line = refused(capsys, "zenodo:7", "--zenodo-url", f"http://127.0.0.1:{deaf.getsockname()[1]}")
    assert "no network" in line
    assert "builtin" in line


def test_a_record_is_unpacked_and_listed(server, capsys):
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("j3.lhe", OTHER)
    lhe = gzip.compress(SAMPLE)
    files = {
        "j0.hdf5.gz": gzip.compress(HDF5),
        "j1.lhe.gz": lhe,
        "j2.tar.gz": tar({"j2/g1.hdf5.gz": gzip.compress(HDF5), "j2/g2.lhe": OTHER}),
        "j3.zip": zipped.getvalue(),
    }
    server.publish(7, "Z+jets at 14 TeV", files)
    server.faults = {"/api/records/7": [429], "/api/records/7/files/j2.tar.gz/content": ["drop"]}
    assert fetch("zenodo:7", "--title", "z") == 0
    assert capsys.readouterr().err.startswith("mess: Z+jets at 14 TeV: 4 files, 2")
    expected = {"j0.hdf5": HDF5, "j1.lhe.gz": lhe, "j2/g1.hdf5": HDF5, "j2/g2.lhe": OTHER, "j3.lhe": OTHER}
    listed = json.loads((OUT / "manifest.json").read_text())["files"]
    assert {file["name"]: (OUT / file["name"]).read_bytes() for file in listed} == expected

    assert fetch("zenodo:7", "--files", "j1*") == 0
    assert sorted(path.name for path in OUT.iterdir()) == ["j1.lhe.gz", "manifest.json"]


def test_files_listed_apart_from_the_record(server):
    (entry,) = server.publish(7, "W", {"w.lhe": SAMPLE})
    entry["links"] = {"self": server.url + "/about", "content": entry["links"]["self"]}
    server.files["/api/records/7"] = b'{"metadata": {"title": "W"}, "files": {"enabled": true}}'
    server.files["/api/records/7/files"] = json.dumps({"entries": [entry]}).encode()
    assert fetch("zenodo:7") == 0
    assert (OUT / "w.lhe").read_bytes() == SAMPLE


@pytest.mark.parametrize(("title", "wanted"), [("W+ and jets", "W-"), ("Grain sizes in Brazil", "Z")])
def test_a_wrong_title_is_refused_before_any_download(server, capsys, title, wanted):
    server.publish(7, title, {"a.lhe": SAMPLE})
    assert title in refused(capsys, "zenodo:7", "--title", wanted)
    assert len(server.requests) == 1


def test_one_bad_file_leaves_no_folder_and_the_good_one_is_kept(server, capsys):
    server.publish(7, "Z", {"a.lhe": SAMPLE, "b.lhe": OTHER})
    server.faults["/api/records/7/files/b.lhe/content"] = ["garble"]
    assert "b.lhe/content: wrong checksum" in refused(capsys, "zenodo:7")
    assert fetch("zenodo:7") == 0
    assert sum("a.lhe" in path for path, _ in server.requests) == 1


@pytest.mark.parametrize("listing", [b"[]", b"not JSON", b'{"files": [{}]}', b'{"title": "Z", "files": []}'])
def test_bad_listings(server, capsys, listing):
    server.files["/api/records/7"] = listing
    assert "/api/records/7" in refused(capsys, "zenodo:7")


def test_a_cached_record_needs_no_network(server):
    server.publish(7, "Z", {"a.lhe": SAMPLE})
    assert fetch("zenodo:7") == 0
    (OUT / "a.lhe").unlink()
    server.shutdown()
    server.socket.shutdown(socket.SHUT_RDWR)  # The port stays ours, and refuses.
    assert fetch("zenodo:7") == 0
    assert (OUT / "a.lhe").read_bytes() == SAMPLE


def test_a_users_folder_is_not_replaced(server):
    server.publish(7, "Z", {"a.lhe": SAMPLE})
    OUT.mkdir()
    (OUT / "thesis.tex").write_text("mine")
    assert fetch("zenodo:7") == 2
    assert (OUT / "thesis.tex").read_text() == "mine"


def test_list_fetches_nothing(server, capsys):
    server.publish(7, "Z", {"a.lhe": SAMPLE})
    assert fetch("zenodo:7", "--list") == 0
    assert capsys.readouterr().out.split() == ["Z", "4.50kB", "a.lhe"]
    assert len(server.requests) == 1


def test_ways_to_name_a_record():
    names = (
        "zenodo:12",
        "10.5281/zenodo.12",
        "https://doi.org/10.5281/zenodo.12",
        "https://zenodo.org/records/12",
    )
    assert {record_number(name) for name in names} == {12}
    assert record_number("https://zenodo.org/records/12/files/a.lhe") is None
