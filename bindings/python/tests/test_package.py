"""What the installed package holds besides its code."""

from importlib.metadata import distribution


def test_the_licences_are_installed():
    files = distribution("prejudge").files or []
    texts = {file.name: file.read_text() for file in files if "licenses" in file.parts}
    assert "Apache License" in texts["LICENSE-APACHE"]
    assert "Permission is hereby granted" in texts["LICENSE-MIT"]
    assert "Armin Biere" in texts["LICENSE-CADICAL"]
    assert "Zstandard" in texts["LICENSE-THIRD-PARTY"]
