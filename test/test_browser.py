"""Real JupyterLab in Chromium."""

import shutil

from playwright.sync_api import expect

from harness import ROOT
from lab import Notebook

ENDLESS = 'fmt.Println("started")\nfor {\n\ttime.Sleep(time.Millisecond)\n}'


def test_the_first_notebook_draws_its_figure(page, lab_server):
    shutil.copytree(ROOT / "notebooks", lab_server.root / "course")
    notebook = Notebook(page, lab_server, f"course/{min(p.name for p in ROOT.glob('notebooks/*.ipynb'))}")
    figures = page.locator(".jp-OutputArea .jp-RenderedImage img")
    notebook.command("notebook:clear-all-cell-outputs")
    expect(figures).to_have_count(0)

    notebook.run_all()
    cells = page.evaluate("window.jupyterapp.shell.currentWidget.model.toJSON().cells")
    code = [(index, cell) for index, cell in enumerate(cells) if cell["cell_type"] == "code" and cell["source"]]
    assert all(cell["execution_count"] for _, cell in code)
    assert not [output for _, cell in code for output in cell["outputs"] if output["output_type"] == "error"]

    # Only the cells in view are drawn.
    drawn = next(index for index, cell in code if any("image/png" in o.get("data", {}) for o in cell["outputs"]))
    page.evaluate("index => window.jupyterapp.shell.currentWidget.content.scrollToItem(index)", drawn)
    figure = page.locator(f'.jp-Cell[data-windowed-list-index="{drawn}"] .jp-RenderedImage img').first
    expect(figure).to_be_visible()
    assert figure.evaluate("async img => { await img.decode(); return img.naturalWidth / img.width }") >= 1.9


def test_tab_completes_and_shift_tab_explains(open_notebook, page):
    notebook = open_notebook('_ = "𝐚𝐛"; solver.M')
    notebook.edit(0)
    page.keyboard.press("Tab")
    menu = page.locator(".jp-Completer:not(.lm-mod-hidden)")
    expect(menu).to_contain_text("Maximize")
    menu.locator('[data-value="Minimize"]').click()
    expect(notebook.cell(0).locator(".cm-content")).to_have_text('_ = "𝐚𝐛"; solver.Minimize')
    page.keyboard.press("Shift+Tab")
    expect(page.locator(".jp-Tooltip")).to_contain_text("x0 []float64")


def test_the_interrupt_button_keeps_variables_and_restart_drops_them(open_notebook, page):
    notebook = open_notebook("kept := 41\n" + ENDLESS, "kept + 1")
    expect(notebook.run(0)).to_contain_text("started")
    notebook.press("notebook:interrupt-kernel")
    expect(notebook.output(0)).to_contain_text("interrupted", ignore_case=True)
    expect(notebook.run(1)).to_contain_text("42")

    notebook.press("notebook:restart-kernel")
    with page.expect_response("**/restart*"):
        page.locator(".jp-Dialog .jp-mod-accept").click()
    notebook.await_status("idle")
    expect(notebook.run(1)).to_contain_text("undefined: kept")


def test_reloading_the_page_while_a_cell_runs(open_notebook, page):
    notebook = open_notebook("kept := 41\n" + ENDLESS, "kept + 1")
    expect(notebook.run(0)).to_contain_text("started")
    notebook.command("docmanager:save")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    notebook.await_status("busy")
    notebook.press("notebook:interrupt-kernel")
    notebook.await_status("idle")
    expect(notebook.run(1)).to_contain_text("42")


def test_typing_an_answer(open_notebook, page):
    notebook = open_notebook('var n int\nfmt.Print("n? ")\nfmt.Scan(&n)\nn * 2')
    notebook.run(0).locator(".jp-Stdin-input").fill("21")
    page.keyboard.press("Enter")
    expect(notebook.output(0)).to_contain_text("42")


def test_run_all_stops_at_a_typo(open_notebook):
    notebook = open_notebook("typo", *['fmt.Println("ran")'] * 5)
    notebook.run_all()
    expect(notebook.output(0)).to_contain_text("undefined: typo")
    expect(notebook.run(5)).to_contain_text("ran")
    expect(notebook.cell(5).locator(".jp-InputPrompt")).to_have_text("[2]:")
