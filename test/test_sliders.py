"""nb.Interact, in real JupyterLab and for a client that has no widgets."""

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import expect

from harness import PATIENCE

FIGURE = """nb.Interact(func(k float64, wave string) *plot.Plot {
	f := map[string]func(float64) float64{"sine": math.Sin, "cosine": math.Cos}[wave]
	return viz.Graph(func(t float64) float64 { return f(k * t) }, 0, 6, viz.Title(fmt.Sprint(wave, " ", k)))
}, nb.Slider("k", 1, 5, 2), nb.Dropdown("wave", "sine", "cosine"))"""

TEXT = """nb.Interact(func(n int, mu float64, on bool) string {
	return fmt.Sprintf("got %d %.3g %t", 6/n, mu, on)
}, nb.Slider("n", 0, 3, 1), nb.LogSlider("μ", 0.01, 100, 1), nb.Checkbox("on", false))"""


def drag_past_the_end(page, handle):
    handle.hover()
    page.mouse.down()
    box = handle.bounding_box()
    page.mouse.move(box["x"] + 450, box["y"], steps=5)
    page.mouse.up()


def await_saved_figure(page, title):
    """Wait until the notebook, as it would be saved, holds the figure of that title."""
    page.wait_for_function(
        """text => window.jupyterapp.shell.currentWidget.model.toJSON().cells[0].outputs
            .some(output => output.data?.["image/png"] && output.data["text/plain"] === text)""",
        arg=f"<figure: {title}>",
    )


# First, before Playwright starts its event loop.
def test_a_notebook_run_without_widgets_keeps_the_first_figure(installation, monkeypatch):
    monkeypatch.setenv("JUPYTER_PATH", str(installation.jupyter_path))
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(FIGURE)])
    NotebookClient(notebook, kernel_name="entroprox", timeout=PATIENCE).execute()
    nbformat.validate(notebook)
    controls, figure = (output.data for output in notebook.cells[0].outputs)
    assert controls["text/plain"] == "initially k = 2, wave = sine"
    assert figure["text/plain"] == "<figure: sine 2>"
    assert figure["image/png"].startswith("iVBOR")


def test_moving_a_slider_changes_the_figure(open_notebook, page):
    output = open_notebook(FIGURE).run(0)
    figure = output.locator("img")
    expect(figure).to_be_visible()
    first = figure.get_attribute("src")

    drag_past_the_end(page, output.locator(".noUi-handle"))
    await_saved_figure(page, "sine 5")
    expect(figure).not_to_have_attribute("src", first)

    output.locator("select").select_option("cosine")
    await_saved_figure(page, "cosine 5")
    expect(figure).to_have_count(1)


def test_each_control_reaches_its_parameter_and_a_panic_is_shown(open_notebook, page):
    output = open_notebook(TEXT).run(0)
    expect(output).to_contain_text("got 6 1 false")
    whole, logarithmic = output.locator(".noUi-handle").nth(0), output.locator(".noUi-handle").nth(1)

    output.locator("input[type=checkbox]").check()
    drag_past_the_end(page, logarithmic)
    expect(output).to_contain_text("got 6 100 true")

    whole.press("ArrowLeft")
    expect(output).to_contain_text("Failed for n = 0, μ = 100, on = true")
    expect(output).to_contain_text("divide by zero")
    drag_past_the_end(page, whole)
    expect(output).to_contain_text("got 2 100 true")


def test_controls_work_after_reloading_the_page(open_notebook, page):
    notebook = open_notebook(TEXT)
    output = notebook.run(0)
    expect(output).to_contain_text("got 6 1 false")
    notebook.command("docmanager:save")
    page.reload()
    output.locator("input[type=checkbox]").check()
    expect(output).to_contain_text("got 6 1 true")
