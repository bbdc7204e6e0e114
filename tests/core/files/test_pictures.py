"""Our PNG and GIF files, as ImageMagick reads them."""

import shutil
import subprocess

import numpy as np
import pytest

from convrot.files.pictures import gif_file, png_file

pytestmark = pytest.mark.skipif(not shutil.which("convert"), reason="needs ImageMagick: run tools/system-packages test")


def decoded(content, kind, shape):
    command = ["convert", f"{kind}:-", "-coalesce", "-depth", "8", "rgb:-"]
    return np.frombuffer(
        subprocess.run(command, input=content, capture_output=True, check=True).stdout, np.uint8
    ).reshape(shape)


def test_a_png_holds_every_pixel():
    pixels = np.random.default_rng(1).integers(0, 256, (7, 11, 3), np.uint8)
    np.testing.assert_array_equal(decoded(png_file(pixels), "png", pixels.shape), pixels)


@pytest.mark.parametrize("size", [(1, 1), (16, 16), (17, 15), (130, 170)])
def test_a_gif_of_few_colours_holds_every_frame_exactly(size):
    random = np.random.default_rng(2)
    colours = (np.indices((5, 5, 5)).reshape(3, -1).T * 60).astype(np.uint8)
    frames = colours[random.integers(0, len(colours), (4, *size))]
    frames[2] = frames[1]  # one that does not change, and one that changes only in a corner
    frames[3, : size[0] // 2] = frames[2, : size[0] // 2]
    np.testing.assert_array_equal(decoded(b"".join(gif_file(frames, frames, 0.04)), "gif", frames.shape), frames)


def test_a_gif_of_shaded_colours_is_close_and_keeps_a_small_label_and_the_background():
    frame = np.full((120, 256, 3), 255, np.uint8)
    for band, colour in enumerate([(0.5, 0.7, 0.9), (0.9, 0.6, 0), (0, 0.6, 0.5), (0.7, 0.7, 0.7)]):
        frame[20 * band : 20 * band + 20] = np.outer(np.arange(256), colour)
    frame[110, :3] = (235, 30, 36)
    found = decoded(b"".join(gif_file([frame], [frame], 0.04)), "gif", frame.shape).astype(int)
    assert np.abs(found - frame).max() < 10 and (found[100] == 255).all()
