"""Jupyter's own test suite for kernels. Only its pager test is skipped: help is ordinary output here."""

import jupyter_kernel_test
import pytest


@pytest.fixture(scope="module", autouse=True)
def visible_to_jupyter(installation):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_PATH", str(installation.jupyter_path))
        yield


class TestConformance(jupyter_kernel_test.KernelTests):
    kernel_name = "entroprox"
    language_name = "go"
    file_extension = ".go"

    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'fmt.Fprintln(os.Stderr, "oops")'
    completion_samples = [{"text": "strings.ToUpper", "matches": {"ToUpper", "ToUpperSpecial"}}]
    complete_code_samples = ["1", "x := 2", "func f() {\n}"]
    incomplete_code_samples = ["func f() {", "x := []int{1,", "s := `open"]
    invalid_code_samples = ["x := )"]
    code_generate_error = 'panic("as asked")'
    code_execute_result = [{"code": "6 * 7", "result": "42"}, {"code": "1.5 + 1", "result": "2.5"}]
    code_display_data = [{"code": 'nb.HTML("<b>bold</b>")', "mime": "text/html"}]
    code_history_pattern = "6 ? 7*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "solver.Minimize"
    code_clear_output = "nb.Clear()"


class TestWelcome(jupyter_kernel_test.IopubWelcomeTests):
    kernel_name = "entroprox"
    support_iopub_welcome = True
