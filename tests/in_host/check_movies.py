"""A movie in a real window: it plays by itself, its frames are saved as they are seen, and it leaves nothing."""

import subprocess

import numpy as np

from support.hands import opened

RUNS = "pymol-tk coot"


def test_the_learn_page_makes_a_movie_that_plays_is_saved_and_is_cleared(host, protein, tmp_path):
    before, inventory, hands = host.stored(protein), host.inventory(), opened(host)
    movie, seen = hands.page("Learn").movie, set()
    movie.frames.edit("3")
    hands.press(movie.make)

    def frame_on_show():
        return host.cmd.get_state() if hasattr(host, "cmd") else host.tubes("movie_model").tobytes()

    def view_now():
        return host.camera(), hasattr(host, "cmd") and host.cmd.get_viewport()

    def has_played():
        seen.add(frame_on_show())
        return len(seen - {b""}) == 3

    host.wait_for(has_played)
    hands.press(movie.pause)
    paused_at, view = frame_on_show(), view_now()
    host.spin(0.3)
    assert frame_on_show() == paused_at
    for name, words in (("turn.gif", "as turn.gif"), ("turn.png", "as turn0001.png to turn0003.png")):
        movie.save.take(str(tmp_path / name))
        host.wait_for(lambda: words in hands.footer.message.value)  # noqa: B023
    host.wait_for(lambda: view_now() == view, seconds=10)
    assert frame_on_show() == paused_at and movie.pause.value == "Resume"
    assert subprocess.run(["identify", tmp_path / "turn.gif"], capture_output=True).stdout.count(b"\n") == 3
    pictures = {path.read_bytes() for path in tmp_path.glob("turn*.png")}
    assert len(pictures) == 3 and len({picture[16:24] for picture in pictures}) == 1  # width and height
    for path in tmp_path.glob("turn*.png"):  # the model alone fills some of each, where thin arrows would not
        bright = ["convert", path, "-alpha", "off", "-threshold", "25%", "-format", "%[fx:mean]", "info:"]
        assert float(subprocess.run(bright, capture_output=True, check=True).stdout) > 0.02
    hands.press(hands.footer.clear)
    host.spin(0.2)
    assert host.inventory() == inventory
    np.testing.assert_array_equal(host.stored(protein), before)
