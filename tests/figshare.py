"""A stand-in for figshare on loopback, and the collection's JSON files made from records."""

import hashlib
import json
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

# Bound but not listening: it refuses every connection, and no other program can take the port.
_reserved = socket.socket()
_reserved.bind(("127.0.0.1", 0))
CLOSED_URL = f"http://127.0.0.1:{_reserved.getsockname()[1]}/v2"

RECORD = "/v2/articles/29254265/versions/2"
# In the order of the workbook's columns. Eight of the names are guesses: see docs/importing.md.
PARAMETER_KEYS = (
    *("dataset_id", "title", "doi", "authors", "publication", "year_of_publication", "UT"),
    *("base_material", "base_young_modulus", "base_yield_strength", "base_ultimate_strength"),
    *("base_elongation", "weld_material", "weld_young_modulus", "weld_yield_strength"),
    *("weld_ultimate_strength", "weld_elongation", "processing", "welding_joint"),
    *("welding_method", "welding_voltage", "welding_current", "welding_speed", "preheat_temp"),
    *("welding_env", "residual_stress", "fatigue_specimen_type", "fatigue_specimen_thickness"),
    *("fatigue_test_type", "fatigue_temp", "fatigue_env", "load_ratio", "frequency"),
    *("fatigue_machine", "fatigue_standard", "fatigue_test_control", "stress_concentration"),
    "failure_location",
)


def json_pair(parameters, tests):
    """Gives `parameter.json` and `S-N.json` by name, as `figshare` takes them.

    A record of `parameters` needs `dataset_id` and `title`; its other PARAMETER_KEYS default to
    "-". A record of `tests` has `dataset_id`, `life_n`, `stress_range` and `runout`.
    """
    filled = [dict.fromkeys(PARAMETER_KEYS, "-") | record for record in parameters]
    return {
        name: json.dumps({"data": records}, ensure_ascii=False, indent=1).encode()
        for name, records in (("parameter.json", filled), ("S-N.json", list(tests)))
    }


@contextmanager
def figshare(files, *, listed=None, answers=None, asked=None):
    """Serves the files, by name, as the collection's record. Gives FATIGUE_DB_FIGSHARE_URL.

    As on figshare, the record names its first ten files, the full list is paged, and a download
    redirects to storage at another address. File N, from 0, is at /files/N and then /storage/N.

    `listed` changes what the list says about a file, by name. `answers` has by path a list of
    (status, headers, body), which are given before the usual answer. `asked` collects the paths.
    """
    contents = list(files.values())

    def usual(path, query):
        if path == RECORD:
            return 200, {}, json.dumps({"id": 29254265, "files": entries[:10]}).encode()
        if path == f"{RECORD}/files":
            page, size = int(query.get("page", [1])[0]), int(query.get("page_size", [10])[0])
            return 200, {}, json.dumps(entries[(page - 1) * size : page * size]).encode()
        folder, _, number = path.rpartition("/")
        if folder == "/files":
            return 302, {"Location": f"{storage}/storage/{number}?signature=x"}, b""
        if folder == "/storage":
            return 200, {}, contents[int(number)]
        return 404, {}, b'{"message": "Entity not found", "code": "EntityNotFound"}'

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            if asked is not None:
                asked.append(address.path)
            unusual = (answers or {}).get(address.path)
            status, headers, body = (
                unusual.pop(0) if unusual else usual(address.path, parse_qs(address.query))
            )
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with _serving(Handler) as api, _serving(Handler) as storage:
        entries = [
            {
                "id": number,
                "name": name,
                "size": len(content),
                "is_link_only": False,
                "download_url": f"{api}/files/{number}",
                "supplied_md5": "",
                "computed_md5": hashlib.md5(content).hexdigest(),
            }
            | (listed or {}).get(name, {})
            for number, (name, content) in enumerate(files.items())
        ]
        yield f"{api}/v2"


@contextmanager
def _serving(handler):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
