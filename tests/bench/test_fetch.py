"""Against a server of our own on the loopback address. PSPLIB's real site is never asked."""

import io
import socket
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from hybrid_rcpsp import generate, write
from hybrid_rcpsp.bench.sources import find_instances

OPTIMA = b"Instance Set : j30\nParamter Instance Makespan CPU-Time[sec.]\n1 1 43 0.30\n"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HYBRID_RCPSP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.chdir(tmp_path)
    return tmp_path / "cache" / "psplib"


@pytest.fixture
def site(cache):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            if self.path not in server.files:
                return self.send_error(404)
            self.send_response(200)
            self.send_header("Content-Length", len(server.files[self.path]) + server.withheld)
            self.end_headers()
            return self.wfile.write(server.files[self.path])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.asked, server.withheld = {}, [], 0
        server.url = f"http://127.0.0.1:{server.server_port}/psplib"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def archive(tmp_path):
    write(generate(30), tmp_path / "one.sm")
    with zipfile.ZipFile(content := io.BytesIO(), "w") as zipped:
        for name in ("j30.sm/j301_1.sm", "../../j301_2.sm"):
            zipped.writestr(name, (tmp_path / "one.sm").read_bytes())
    return content.getvalue()


@pytest.mark.parametrize("address", ["files/j30.sm.zip", "download_dataset.php?set=j30&mode=sm&format=zip"])
def test_a_set_is_fetched_once_and_bench_finds_it(cli, site, cache, archive, address, caplog):
    site.files = {"/psplib/files/j30.sm.zip": b"<html>moved</html>", "/psplib/files/j30opt.sm": OPTIMA}
    site.files[f"/psplib/{address}"] = archive
    assert cli("fetch", "j30", "--url", site.url)[:2] == (0, f"{cache / 'j30'}\n")
    assert sorted(path.name for path in cache.rglob("*")) == ["j30", "j301_1.sm", "j301_2.sm", "j30opt.sm"]
    assert "480 instances, but the archive had 2" in caplog.text
    assert [instance.name for instance in find_instances([Path("j30")], pytest.fail)] == ["j301_1", "j301_2"]
    site.asked.clear()
    assert cli("fetch", "j30", "--url", site.url).status == 0 and not site.asked


def test_a_page_in_place_of_a_table_is_not_kept(cli, site, archive, tmp_path, caplog):
    site.files = {"/psplib/files/j30.sm.zip": archive, "/psplib/files/j30opt.sm": b"<html>sorry</html>"}
    assert cli("fetch", "j30", "--url", site.url, "-o", tmp_path / "sets").status == 0
    assert len(list((tmp_path / "sets" / "j30").iterdir())) == 2 and "j30opt.sm" in caplog.text


@pytest.mark.parametrize("cause", ["HTTP 404", "broke off", "not a whole zip"])
def test_a_failed_download_leaves_nothing(cli, site, cache, archive, cause):
    site.files = {} if cause == "HTTP 404" else {"/psplib/files/j30.sm.zip": archive[:-50]}
    site.withheld = 50 * (cause == "broke off")
    done = cli("fetch", "j30", "--url", site.url)
    assert done.status == 2 and cause in done.err and not list(cache.iterdir())


def test_a_site_that_cannot_be_reached(cli, cache):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/"
        done = cli("fetch", "j120", "--url", url)
    assert done.status == 2 and done.err.startswith(f"error: {url}: the site cannot be reached: ")
