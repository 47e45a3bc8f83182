import pytest

from rig.errors import InputError
from rig.plots.canvas import label_log_axis, new_figure, png_bytes, save_figure


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_any_text_is_drawn_as_text(tmp_path, name, start):
    # A missing glyph warns, which is an error here, and this mathtext would not parse.
    text = r"输液泵 θ $\broken{$ 🙂"
    figure, [axes] = new_figure(size_in=(3, 2))
    axes.semilogx([1, 1e5], [1, 2], label=text)
    label_log_axis(axes.xaxis)
    axes.set_yticks([1], [text])
    axes.set_title(text)
    axes.legend()
    save_figure(figure, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_bad_paths_are_named(tmp_path):
    figure, _ = new_figure(size_in=(1, 1))
    with pytest.raises(InputError, match=r"a\.jpg: .* \.png, \.svg or \.pdf"):
        save_figure(figure, tmp_path / "a.jpg")
    with pytest.raises(InputError, match="cannot write"):
        save_figure(figure, tmp_path / "missing" / "a.png")
    assert png_bytes(figure).startswith(b"\x89PNG")
