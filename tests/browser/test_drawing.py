"""The canvas, by mouse and keyboard."""

import pytest

import estimators as est

expect = pytest.importorskip("playwright.sync_api").expect

MARKUP = "<img src=x onerror=alert(1)>"


def drop_connection(app):
    app.page.evaluate("socket.close(4000)")
    expect(app.page.get_by_text("Your drawing is kept.")).to_be_visible()
    app.press("Reconnect")


def test_the_bridge_is_drawn_with_the_mouse_and_survives_a_reload_and_a_lost_connection(explore):
    app = explore(est.Network(), methods=["exact"])
    expect(app.answer).to_contain_text("Click the canvas")
    for spot in [(0.15, 0.5), (0.5, 0.2), (0.5, 0.8), (0.85, 0.5)]:
        app.add_node(*spot)
    for source, target in ["AB", "AC", "BC", "BD", "CD"]:
        app.add_link(source, target)
    expect(app.answer).to_contain_text("Mark two or more terminals")
    app.mark_terminal("A")
    app.mark_terminal("D")
    expect(app.answer).to_contain_text("u = 0.02152 (exact)")

    app.set_q("0.5")
    expect(app.answer).to_contain_text("u = 0.5 (exact)")
    drawn = app.state.drawing
    app.wait_idle()
    for comeback in (app.page.reload, lambda: drop_connection(app)):
        before = app.state
        comeback()
        app.wait_until(lambda before=before: app.state is not before and app.state.results)
        expect(app.answer).to_contain_text("u = 0.5 (exact)")
        assert app.state.drawing.marked_network() == drawn.marked_network()


def test_moving_selecting_deleting_undoing_and_zooming(explore):
    app = explore(est.catalog.problem("bridge", q=0.1), methods=["exact"])
    expect(app.answer).to_contain_text("0.02152")
    result, before = app.state.results["exact"], app.state.network.positions["B"]
    x, y, _ = app.node("B")
    app.drag((x, y), (x + 40, y + 30))
    app.wait_until(lambda: app.state.network.positions["B"] != before)
    after = app.state.network.positions["B"]
    assert after[0] > before[0]
    assert after[1] < before[1]
    assert app.state.results["exact"] is result

    app.click_link(2)
    app.page.keyboard.press("Delete")
    expect(app.answer).to_contain_text("u = 0.0361 ")  # two paths of two links: 0.19²
    app.page.keyboard.press("Control+z")
    expect(app.answer).to_contain_text("0.02152")
    app.press("Redo")
    expect(app.links).to_have_count(4)

    app.click_link(0)
    app.click_link(2, shift=True)
    app.inspect("q", "2")
    expect(app.page.locator(".canvas .error")).to_contain_text("from 0 to 1")
    app.inspect("q", "0")
    expect(app.answer).to_contain_text("u = 0 (exact)")

    app.add_link("A", "B")
    assert app.link(0) != app.link(4)

    app.canvas.press("Escape")
    app.page.keyboard.down("Shift")
    app.drag(app.spot(0.02, 0.1), app.spot(0.98, 0.95))
    app.page.keyboard.up("Shift")
    expect(app.page.locator(".inspector b")).to_have_text("5 links")

    x = app.node("A")[0]
    corner = app.spot(0.05, 0.9)
    app.drag(corner, (corner[0] + 30, corner[1]))
    assert app.node("A")[0] == pytest.approx(x + 30, abs=1)
    app.press("Fit")

    def width():
        return app.node("D")[0] - app.node("A")[0]

    fitted = width()
    app.page.mouse.move(*corner)
    app.page.mouse.wheel(0, 100)
    app.wait_until(lambda: width() < 0.9 * fitted)
    app.press("Fit")
    assert width() == pytest.approx(fitted, rel=0.15)


def test_a_flow_and_a_failing_node_are_set_in_the_inspector(explore):
    app = explore(est.Network([("A", "B", 0.1), ("A", "B", 0.1)], terminals=["A", "B"]), methods=["exact"])
    app.ask("Flow")
    expect(app.answer).to_contain_text("u = 0.01 ")
    app.click_node("A")
    app.inspect("Supply", "2")
    app.click_node("B")
    app.inspect("Demand", "2")
    expect(app.answer).to_contain_text("u = 0.19 ")
    app.click_link(0)
    app.inspect("Capacity", "2")
    expect(app.answer).to_contain_text("u = 0.1 ")
    widths = "([wide, narrow]) => parseFloat(wide.style.strokeWidth) / parseFloat(narrow.style.strokeWidth)"
    app.wait_until(lambda: app.links.evaluate_all(widths) > 1.4)
    expect(app.canvas.locator(".tags text")).to_have_text(["gives 2", "needs 2"])
    app.inspect("One-way", True)
    app.press("Reverse")
    expect(app.answer).to_contain_text("u = 1 ")

    app.press("Make links two-way")
    # The button goes, and the controls below it move up from under a click.
    expect(app.page.get_by_role("button", name="Make links two-way")).to_be_hidden()
    app.ask("Connect")
    app.click_node("A")
    app.inspect("q", "0.5")
    expect(app.answer).to_contain_text("u = 0.505 ")


def test_names_stay_text_and_the_table_edits_by_keyboard(explore):
    network = est.Network([(MARKUP, "B"), ("B", "C")], terminals=[MARKUP, "C"], name=MARKUP)
    app = explore(network, methods=["exact"], tab="Table")
    expect(app.answer).to_contain_text("no failure probability")
    app.view.get_by_label("q", exact=True).first.fill("0.5")
    app.page.keyboard.press("Enter")
    expect(app.answer).to_contain_text("Link B–C has no failure probability")
    app.page.keyboard.type("0.2\n")
    expect(app.answer).to_contain_text("u = 0.6 ")
    app.view.get_by_placeholder("from node").fill(MARKUP)
    app.page.keyboard.press("Tab")
    app.page.keyboard.type("C\n")
    expect(app.answer).to_contain_text("u = 0.06 ")

    app.page.mouse.move(*app.node(MARKUP)[:2])
    expect(app.page.locator(".tip")).to_contain_text(MARKUP)
    expect(app.page.get_by_text(f"Terminals: {MARKUP}, C")).to_be_visible()
    app.fill("Link q", MARKUP)
    expect(app.message).to_contain_text(MARKUP)
    assert app.page.locator("img").count() == 0


def test_a_network_too_large_to_draw_is_a_table_and_the_gallery_replaces_it(explore, monkeypatch):
    monkeypatch.setattr("explorer.state.MOST_DRAWN_LINKS", 150)
    app = explore(est.catalog.grid(10).with_q(0.1), methods=[])
    expect(app.page.get_by_text("1–50 of 180")).to_be_visible()
    expect(app.canvas).to_be_hidden()
    gallery = app.page.locator("select").first
    gallery.select_option(label="bridge")
    expect(app.canvas).to_be_visible()
    expect(app.links).to_have_count(5)

    gallery.select_option(label="hypercube…")
    expect(app.links).to_have_count(32)
    app.fill("dimension", "3")
    expect(app.links).to_have_count(12)
    gallery.select_option(label="sndlib/polska")
    expect(app.canvas).to_contain_text("Warsaw")
    expect(app.page.get_by_text("From TopoHub")).to_contain_text("merges parallel links and drops nodes")
