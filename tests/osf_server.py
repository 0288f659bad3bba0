"""A loopback stand-in for OSF, with its documented replies and the faults it can have."""

import hashlib
import json
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

from tests.server import serving

PAGE = 2


@contextmanager
def osf(tree, child=None, faults=None, unhashed=(), miscount=0):
    """Serve a project. `tree` maps names to bytes, or to the tree of a folder.

    `faults` maps a file's name, or "listing", to what goes wrong on successive requests.
    """
    faults, listings, blobs, base = faults or {}, {}, {}, []

    def index(path, entries):
        listings[path] = []
        for name, content in entries.items():
            key = f"id{sum(map(len, listings.values()))}"
            listings[path].append((key, name, content))
            if isinstance(content, dict):
                index(f"/v2/nodes/xbqu7/files/osfstorage/{key}/", content)
            else:
                blobs[key] = name, content

    index("/v2/nodes/xbqu7/files/osfstorage/", tree)
    index("/v2/nodes/kid01/files/osfstorage/", child or {})

    def describe(key, name, content):
        if isinstance(content, dict):
            href = f"{base[0]}/v2/nodes/xbqu7/files/osfstorage/{key}/"
            about = {"name": name, "kind": "folder", "size": None}
            return {
                "id": key,
                "attributes": about,
                "relationships": {"files": {"links": {"related": {"href": href}}}},
            }
        hashes = {
            kind: None if name in unhashed else hashlib.new(kind, content).hexdigest()
            for kind in ("md5", "sha256")
        }
        about = {"name": name, "kind": "file", "size": len(content), "extra": {"hashes": hashes}}
        return {"id": key, "attributes": about, "links": {"download": f"{base[0]}/download/{key}/"}}

    def respond(request):
        path, query = urlsplit(request).path, parse_qs(urlsplit(request).query)
        if path.startswith("/download/"):
            return 302, {"Location": f"/signed/{path.split('/')[2]}?expires=1"}, b""
        name, body = blobs[path.split("/")[2]] if path.startswith("/signed/") else ("listing", b"")
        fault = faults[name].pop(0) if faults.get(name) else None
        if fault in (403, 429, 500):
            return fault, {"Retry-After": 1} if fault == 429 else {}, b""
        if name != "listing":
            sent = {"cut": body[: len(body) // 2], "corrupt": bytes(len(body))}.get(fault, body)
            return 200, {"Content-Length": len(body)}, sent
        if path.endswith("/children/"):
            data = [{"id": "kid01"}] * ("xbqu7" in path)
            return (
                200,
                {},
                json.dumps(
                    {"data": data, "links": {"next": None}, "meta": {"total": len(data)}}
                ).encode(),
            )
        if query.get("sort") != ["name"]:
            return 400, {}, b""
        page, entries = int(query.get("page", [1])[0]), listings[path]
        # Each later page repeats the entry before it, as the live service can.
        data = [describe(*entry) for entry in entries[max(0, (page - 1) * PAGE - 1) : page * PAGE]]
        following = (
            f"{base[0]}{path}?page={page + 1}&sort=name" if page * PAGE < len(entries) else None
        )
        links = {"next": following, "meta": {"total": len(entries) + miscount}}
        return 200, {}, json.dumps({"data": data, "links": links}).encode()

    with serving(respond) as (address, requests):
        base.append(address)
        yield f"{address}/v2", requests
