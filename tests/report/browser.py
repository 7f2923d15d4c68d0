"""Just enough of the WebDriver protocol to use a page in Chromium."""

import http.client
import json
import re
import shutil
import subprocess
from contextlib import contextmanager

import pytest

FLAGS = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--window-size=1100,900",
]
UNTIL_READY = """
const done = arguments[0];
(function look() { document.body.dataset.ready ? done() : setTimeout(look, 20); })();
"""


class Browser:
    def __init__(self, port):
        self.port, self.path = port, "/session"
        wanted = {
            "goog:chromeOptions": {"args": FLAGS},
            "goog:loggingPrefs": {"browser": "ALL", "performance": "ALL"},
            "timeouts": {"script": 40_000},
        }
        self.path += "/" + self.call("", capabilities={"alwaysMatch": wanted})["sessionId"]

    def call(self, path, method="POST", **body):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request(method, self.path + path, json.dumps(body) if method == "POST" else None)
        response = connection.getresponse()
        value = json.load(response)["value"]
        connection.close()
        assert response.status == 200, value
        return value

    def open(self, page):
        self.call("/url", url="about:blank")
        self.requests()
        self.call("/url", url=page.as_uri())
        self.call("/execute/async", script=UNTIL_READY, args=[])

    def element(self, selector):
        (found,) = self.call("/element", using="css selector", value=selector).values()
        return f"/element/{found}"

    def click(self, selector):
        self.call(f"{self.element(selector)}/click")

    def type(self, selector, text):
        self.call(f"{self.element(selector)}/value", text=text)

    def run(self, script, *args):
        return self.call("/execute/sync", script=script, args=args)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.run(script, selector)

    def console(self):
        return [entry["message"][-300:] for entry in self.call("/se/log", type="browser")]

    def requests(self):
        log = self.call("/se/log", type="performance")
        events = (json.loads(entry["message"])["message"] for entry in log)
        sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
        return [event["params"]["request"]["url"] for event in sent]


@contextmanager
def chromium():
    if not shutil.which("chromedriver"):
        pytest.skip("install chromium and chromium-driver to test the report's page")
    with subprocess.Popen(
        ["chromedriver", "--port=0"], stdout=subprocess.PIPE, text=True
    ) as driver:
        try:
            ports = (re.search(r"successfully on port (\d+)", line) for line in driver.stdout)
            browser = Browser(int(next(filter(None, ports))[1]))
            try:
                yield browser
            finally:
                browser.call("", "DELETE")
        finally:
            driver.terminate()
