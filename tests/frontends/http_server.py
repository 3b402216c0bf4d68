"""A real server on loopback, and a client for it."""

import http.client
import json
import re
import signal
import subprocess
from contextlib import closing, contextmanager

from helpers import COMMAND, require


class Server:
    def __init__(self, process):
        line = process.stderr.readline()
        found = re.fullmatch(r"Listening on (http://127\.0\.0\.1:(\d+)/)\n", line)
        assert found, line
        self.url, self.port = found[1], int(found[2])

    def request(self, method, path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            body = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, path, body, {"Content-Type": "application/json"} | headers)
            response = connection.getresponse()
            return response, response.read()

    def post(self, path, body=None, **headers):
        response, content = self.request("POST", f"/v1/{path}", body, **headers)
        return response.status, json.loads(content)

    def open(self, **ways):
        status, answer = self.post("compositions", ways)
        assert status == 201, answer
        return f"compositions/{answer['id']}"

    def act(self, path, action, **fields):
        status, answer = self.post(path, {"action": action, **fields})
        assert status == 200, answer
        return answer


@contextmanager
def serving(*options):
    """Whatever a test sends, the server logs nothing, and Ctrl-C ends it quietly."""
    require("fastapi")
    require("uvicorn")
    command = [*COMMAND, "serve", "--port", "0", *map(str, options)]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        # A test run in the background would pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield Server(process)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30) == ("", "")
            assert process.returncode == 130
        finally:
            process.kill()
