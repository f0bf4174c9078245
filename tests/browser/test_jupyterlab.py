"""The explorer and its views in a real JupyterLab, which may ask nothing of any other host."""

import json
import os
import secrets
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.browser.conftest import PATIENCE_MS, App

nbformat = pytest.importorskip("nbformat")
pytest.importorskip("jupyterlab")
expect = pytest.importorskip("playwright.sync_api").expect

CONFIG = {
    "ServerApp": {
        "ip": "127.0.0.1",
        "port": 0,
        "allow_root": True,
    },
    "LanguageServerManager": {"autodetect": False},
    "LabApp": {
        "open_browser": False,
        "expose_app_in_browser": True,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    },
}
RUN_CELL = """async ([place, source]) => {
    const panel = jupyterapp.shell.currentWidget
    const cells = panel.content.model.sharedModel
    if (place === cells.cells.length) cells.addCell({cell_type: "code", metadata: {trusted: true}})
    cells.cells[place].source = source
    panel.content.activeCellIndex = place
    await jupyterapp.commands.execute("notebook:run-cell")
    const outputs = panel.content.widgets[place].model.outputs.toJSON()
    return outputs.map((output) => output.text ?? output.traceback?.join("\\n") ?? "").join("")
}"""
KERNEL_IS_READY = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
NEWEST_SAMPLES = """(place) => {
    const line = [...Bokeh.documents.at(place).all_models].find((model) => model.name === "crude")
    return line?.data_source.data.samples.at(-1) ?? 0
}"""


@pytest.fixture(scope="module")
def lab_url(chromium, tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    token = secrets.token_hex(16)
    environment = os.environ | {name: str(home / name) for name in folders} | {"JUPYTER_TOKEN": token}
    (home / "config.json").write_text(json.dumps(CONFIG))
    settings = home / "JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(metadata=kernel, cells=[nbformat.v4.new_code_cell()]), home / "a.ipynb"
    )
    command = [sys.executable, "-m", "jupyterlab", f"--config={home / 'config.json'}"]
    log = home / "log.txt"
    with (
        log.open("w") as written,
        subprocess.Popen(command, cwd=home, env=environment, stdout=written, stderr=written) as server,
    ):
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while not list(Path(environment["JUPYTER_RUNTIME_DIR"]).glob("jpserver-*-open.html")):
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            details = next(Path(environment["JUPYTER_RUNTIME_DIR"]).glob("jpserver-*.json")).read_text()
            yield f"http://127.0.0.1:{json.loads(details)['port']}/lab/tree/a.ipynb?token={token}"
        finally:
            server.terminate()


class Notebook:
    def __init__(self, page):
        self.page = page
        self.cells = page.locator(".jp-CodeCell")
        self.count = 0
        page.wait_for_function(KERNEL_IS_READY)

    def run(self, source):
        """Run a new cell, and return what it printed or raised."""
        self.count += 1
        return self.page.evaluate(RUN_CELL, [self.count - 1, source]).strip()

    def show(self, source):
        """Run a new cell that must print nothing, and return its output."""
        assert self.run(source) == ""
        return self.cells.nth(self.count - 1).locator(".jp-OutputArea")

    def wait_for(self, expression, text):
        """Until Python gives this text for the expression."""
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while (printed := self.run(f"print({expression})")) != text:
            assert time.monotonic() < deadline and "Traceback" not in printed, printed
            self.count -= 1


def canvas_in(output):
    """The gestures of `App` on the canvas of one output."""
    app = App(output.page, None, None)
    app.canvas = output.get_by_test_id("canvas")
    app.nodes, app.links = app.canvas.locator(".nodes circle"), app.canvas.locator(".links path")
    app.canvas.evaluate("(svg) => svg.scrollIntoView({block: 'center'})")
    app.canvas.hover()
    return app


def test_a_notebook_session(lab_url, open_page):
    notebook = Notebook(open_page(lab_url))
    page = notebook.page
    first = notebook.show(
        "import estimators as est, explorer\n"
        "bridge = est.catalog.problem('bridge', q=0.1)\n"
        "app = explorer.Explorer(bridge, methods=['exact', 'crude'], samples=10_000, seconds=600)\n"
        "app"
    )
    expect(first.get_by_test_id("answer")).to_contain_text("0.02152")

    # From the canvas to Python: a link across the whole bridge fails with the rest, with probability q.
    canvas = canvas_in(first)
    canvas.add_link("A", "D")
    expect(first.get_by_test_id("answer")).to_contain_text("0.002152")
    assert notebook.run("print(len(app.network.links), app.network.links[-1])") == "6 A–D"
    assert notebook.run("print(round(app.results['exact'].unreliability, 12))") == "0.002152"

    # The keys belong to the canvas, not to JupyterLab, and a tab opened later has its styles.
    canvas_in(first).canvas.press("Control+z")
    expect(canvas.links).to_have_count(5)
    first.get_by_role("tab", name="Step").click()
    expect(first.get_by_test_id("view")).to_contain_text("Nothing is drawn yet")
    first.get_by_role("button", name="Next", exact=True).click()
    notebook.wait_for("app.view('Step').position.value", "1")
    first.get_by_role("tab", name="Convergence").click()

    # A widget of the sidebar, which is folded away in so narrow a cell.
    first.get_by_role("button", name="Sidebar").click()
    for q, answer in (("0.5", "0.5"), ("0.1", "0.02152")):
        field = first.locator(".bk-input-group:visible", has=page.get_by_text("Link q", exact=True))
        field.locator("input").fill(q)
        page.keyboard.press("Enter")
        expect(first.get_by_test_id("answer")).to_contain_text(f"u = {answer}")

    second = notebook.show(
        "other = explorer.Explorer(est.catalog.problem('triangle'), q=0.5, methods=['exact'])\nother"
    )
    expect(second.get_by_test_id("answer")).to_contain_text("0.375")

    # From Python to the canvas, of one explorer only.
    notebook.show("app.network = app.network.replace(links=app.network.links[:2] + app.network.links[3:])")
    expect(canvas.links).to_have_count(4)
    expect(first.get_by_test_id("answer")).to_contain_text("0.0361")
    expect(second.get_by_test_id("answer")).to_contain_text("0.375")
    assert notebook.run("print(len(other.network.links), other.state.q)") == "3 0.5"

    # Views alone, in a layout of the user's, follow a run while the kernel is idle.
    pair = notebook.show(
        "import panel as pn\n"
        "state = explorer.State(bridge, methods=['crude'], seconds=600)\n"
        "pn.Row(explorer.Canvas(state), explorer.ConvergenceView(state))"
    )
    alone = canvas_in(pair)
    samples = 0
    for _ in range(3):
        alone.wait_until(lambda seen=samples: page.evaluate(NEWEST_SAMPLES, -1) > seen)
        samples = page.evaluate(NEWEST_SAMPLES, -1)
    alone.add_link("A", "D")
    notebook.wait_for("len(state.network.links)", "6")
    notebook.show("state.stop()")

    # With Panel's threads on, a click is drawn whole. The view follows the theme, and saves its data.
    spectrum = notebook.show(
        "pn.config.nthreads = 4\nexplorer.SpectrumView(explorer.State(bridge, samples=1000, seconds=600))"
    )
    expect(spectrum.get_by_test_id("spectrum-u-exact")).to_have_text("0.02152")
    spectrum.get_by_role("button", name="f(k)", exact=True).click()
    alone.wait_until(
        lambda: alone.plotted("spectrum", "exact", "destruction") == pytest.approx([0.2, 0.6, 0.2])
    )
    page.evaluate("jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})")
    expect(spectrum.get_by_test_id("spectrum-u-exact")).to_have_css("color-scheme", "dark")
    spectrum.get_by_role("button", name="Save figure").first.click()
    with page.expect_download() as download:
        spectrum.get_by_role("button", name="Save as CSV").click()
    assert download.value.path().read_text().startswith("series,k,destruction")
    plot = notebook.show("explorer.plot(app.results)")
    expect(plot.locator("canvas").first).to_be_attached()

    again = notebook.show("app")
    expect(again.get_by_test_id("answer")).to_contain_text("0.0361")
    expect(first).to_contain_text("This is now shown in another cell.")
    notebook.show("app.state.q = 0.5")
    expect(again.get_by_test_id("answer")).to_contain_text("0.5625")

    # After a reload the saved outputs have no kernel behind them, and say so.
    expect(again.get_by_test_id("activity")).to_have_text("")
    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    page.reload()
    expect(first.get_by_role("alert").filter(has_text="un this cell again")).to_be_visible()
