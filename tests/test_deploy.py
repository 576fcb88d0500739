"""The files in deploy/, through the real programs that read them."""

import os
import re
import shlex
import shutil
import socket
import ssl
import subprocess
from pathlib import Path

import httpx
import pytest
import yaml

from harness.servers import SEARCHD, eventually, serve
from tests.certificates import make_certificate
from tests.indexes import build

DEPLOY = Path(__file__).parents[1] / "deploy"


def needs(*programs):
    return pytest.mark.skipif(not all(map(shutil.which, programs)), reason=f"needs {programs}")


def adapted(name, folder, replacements):
    text = (DEPLOY / name).read_text()
    for old, new in replacements.items():
        assert old in text
        text = text.replace(old, str(new))
    (folder / name).write_text(text)
    return folder / name


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@needs("systemd-analyze")
def test_systemd_accepts_the_unit(tmp_path):
    unit = adapted("searchd.service", tmp_path, {"/opt/lra-search/bin/searchd": SEARCHD})
    checked = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr
    assert unit.name not in checked.stderr


def test_the_unit_has_no_specifier_newer_than_systemd_247():
    assert set(re.findall("%.", (DEPLOY / "searchd.service").read_text())) <= {"%C"}


def test_each_container_on_kubernetes_has_a_readiness_probe():
    cluster = next(
        resource
        for resource in yaml.safe_load_all((DEPLOY / "kuberay.yaml").read_text())
        if resource["kind"] == "RayCluster"
    )
    groups = [cluster["spec"]["headGroupSpec"], *cluster["spec"]["workerGroupSpecs"]]
    containers = [one for group in groups for one in group["template"]["spec"]["containers"]]
    assert [one["name"] for one in containers if "readinessProbe" in one] == [
        "ray-head",
        "searchd",
        "ray-worker",
    ]


def test_the_image_s_build_compiles_all_that_a_server_runs(tmp_path):
    [command] = re.findall(r"^RUN searchd (.*)", (DEPLOY / "Dockerfile").read_text(), re.M)
    build(tmp_path / "index", ["the mason cut the stone"])
    count = ["count", "mason", "stone", "--index", tmp_path / "index"]

    def kernels(*command):
        env = os.environ | {"NUMBA_DEBUG_CACHE": "1", "PYTHONUNBUFFERED": "1"}
        log = subprocess.check_output(command, env=env, text=True)
        return set(re.findall(r"data (?:loaded from|saved to) (.*)", log))

    assert set() < kernels(SEARCHD, *count) <= kernels(SEARCHD, *shlex.split(command))


@needs("nginx", "openssl")
def test_requests_through_nginx(tmp_path):
    build(tmp_path / "index", ["the mason cut the stone"])
    certificate = make_certificate(tmp_path)
    plain = free_port()
    secure = free_port()
    with serve(tmp_path / "index", env={"LRA_TOKEN": "sesame"}) as server:
        changes = {
            "127.0.0.1:8000": server.url.removeprefix("http://"),
            "/etc/lra-search": tmp_path,
        }
        changes |= {"listen 80": f"listen 127.0.0.1:{plain}", "443": f"127.0.0.1:{secure}"}
        under_a_path = "location /search/ { proxy_pass http://searchd/; } location = /metrics"
        changes |= {"location = /metrics": under_a_path}
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        (tmp_path / "main.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; error_log stderr; events {} http {"
            + "".join(f"{kind}_temp_path {kind};" for kind in kinds)
            + f"access_log off; include {adapted('nginx.conf', tmp_path, changes)}; }}"
        )
        nginx = subprocess.Popen(["nginx", "-p", tmp_path, "-c", "main.conf", "-e", "stderr"])
        client = httpx.Client(
            base_url=f"https://127.0.0.1:{secure}",
            verify=ssl.create_default_context(cafile=certificate),
            trust_env=False,
            timeout=60,
        )
        try:
            eventually(lambda: (tmp_path / "nginx.pid").exists() or nginx.poll())
            assert client.get(f"http://127.0.0.1:{plain}/").status_code == 308
            assert client.get("/count?q=mason").status_code == 401
            client.headers["Authorization"] = "Bearer sesame"
            batch = client.post("/count", json={"pairs": [["mason", "stone"]] * 50_000})
            assert batch.headers["content-encoding"] == "gzip"
            assert sum(result["count"] for result in batch.json()["results"]) == 50_000
            assert (
                client.get("/count", params={"q": "石" * 2_001}).json()["limit"] == "query_length"
            )
            assert client.get("/static/main.js").is_success
            assert client.get("/metrics").status_code == 404
            assert client.head("/").status_code == 200
            docs = client.get("/search/docs")
            script = client.get(docs.url.join(re.findall(r'src="(.*?)"', docs.text)[-1]))
            schema = docs.url.join(re.search(r'url: "(.*?)"', script.text)[1])
            assert schema.path == "/search/openapi.json"
            assert schema.join(client.get(schema).json()["servers"][0]["url"]).path == "/search/"
        finally:
            client.close()
            nginx.terminate()
            nginx.wait()
