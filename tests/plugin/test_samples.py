"""The samples that are downloaded, from a server on loopback."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from napari.components import ViewerModel

from napari_sarcauchy.plugin.app import PLUGIN
from napari_sarcauchy.plugin.layers.metadata import SCENE

pytestmark = pytest.mark.filterwarnings("ignore::napari_sarcauchy.SarWarning")


@pytest.fixture
def server(data, tmp_path, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            content = next(data.ROOT.glob(f"s*/{self.path.rpartition('/')[2]}")).read_bytes()[: server.cut]
            server.asked += 1
            self.send_response(200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.cut, server.asked = None, 0
        monkeypatch.setenv("SARCAUCHY_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("SARCAUCHY_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("key", "files", "credit"), [("floods", 1, "Copernicus"), ("volcano", 1, "CC BY"), ("single_look", 5, "Copernicus")]
)
def test_each_is_downloaded_once_and_carries_its_credit(server, key, files, credit):
    for _ in range(2):
        assert all(credit in layer.metadata[SCENE].notes[-1] for layer in ViewerModel().open_sample(PLUGIN, key))
    assert server.asked == files


def test_a_spoilt_download_and_no_connection_get_a_message(server, tmp_path, monkeypatch):
    server.cut = 1000
    with pytest.raises(OSError, match="wrong checksum"):
        ViewerModel().open_sample(PLUGIN, "floods")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("SARCAUCHY_MIRROR", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(OSError, match="offline"):
            ViewerModel().open_sample(PLUGIN, "floods")
    assert not list(tmp_path.iterdir())
