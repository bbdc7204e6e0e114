import os
import subprocess
import time

from support.hands import opened

RUNS = "pymol-tk pymol-qt6 debian-pymol-tk"


def test_tk_is_the_default_and_the_setting_forces_a_toolkit(host):
    host.cmd.do("convrot")
    host.wait_for(lambda: host.toolkit and host.toolkit.is_open)
    assert type(host.toolkit).__name__.lower() == os.environ.get("CONVROT_TOOLKIT", "tk") + "toolkit"


def test_copy_and_paste_work_at_once_in_both_directions_and_the_dialog_stays_above(host):
    from pymol import gui

    hands, main = opened(host), gui.get_qtwindow()
    page, prompt = hands.page("Convert"), main.lineedit
    at = prompt.mapToGlobal(prompt.rect().center())
    to_prompt = ("mousemove", at.x(), at.y(), "click", 1, "sleep", 0.3, "key", "ctrl+a")
    began = time.monotonic()
    hands.click(page.copy_result)
    hands.xdotool(*to_prompt, "ctrl+v")
    host.wait_for(lambda: prompt.text() == "29.52 80.00 87.92", seconds=8)
    prompt.setText("11 22 33")
    hands.xdotool(*to_prompt, "ctrl+c")
    hands.click(page.values)
    hands.xdotool("key", "ctrl+a", "ctrl+v", "4", "ctrl+a", "ctrl+c")
    host.wait_for(lambda: page.values.value == "11 22 334", seconds=8)
    hands.xdotool(*to_prompt, "ctrl+v")
    host.wait_for(lambda: prompt.text() == "11 22 334", seconds=8)
    prompt.clear()
    assert time.monotonic() - began < 30  # each of the three once blocked for over 10 s

    found = subprocess.run(["xdotool", "search", "--onlyvisible", "--name", "^(convrot|PyMOL)$"], capture_output=True)
    assert [int(window) == int(main.winId()) for window in found.stdout.split()] == [True, False]  # from the bottom up


def test_a_tooltip_covers_no_control(host):
    hands = opened(host)
    left, top, width, height = hands.box(hands.footer.model)
    hands.xdotool("mousemove", left + width // 2, top + height // 2)
    if tooltip := getattr(hands.toolkit, "tooltip", None):
        host.wait_for(tooltip.popup.winfo_viewable, seconds=10)
        (x, _, wide, _), (window_x, _, window_wide, _) = hands._box(tooltip.popup), hands._box(hands.toolkit.window)
        assert "What to move" in tooltip.label.cget("text") and (x + wide <= window_x or x >= window_x + window_wide)
    else:
        assert "What to move" in hands.toolkit.widgets[hands.footer.model].toolTip()


def test_labels_end_on_the_last_value_however_fast_a_slider_moves(host, protein, monkeypatch):
    monkeypatch.setattr("convrot_plugin.pymol.drawing._REWORDING_RESTS", 300)
    slider = opened(host).page("Learn").sliders.sliders[0]
    for angle in range(60, 70):
        slider.edit(angle)

    def labels():
        found = []
        host.cmd.iterate("convrot.preview1.labels", "found.append(label)", space={"found": found})
        return " ".join(found)

    host.wait_for(lambda: "α 69°" in labels(), seconds=20)
