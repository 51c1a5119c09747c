"""Files as releases wrote them. They are never edited, and never written again."""

import lzma
from pathlib import Path

STORED = Path(__file__).parent


def unpacked(name, to=None):
    """A copy in the test's own folder, of a file that may be kept as `name.xz`."""
    plain, copy = STORED / name, Path(to or Path(name).name)
    copy.parent.mkdir(exist_ok=True)
    if plain.exists():
        copy.write_bytes(plain.read_bytes())
    else:
        copy.write_bytes(lzma.decompress((STORED / f"{name}.xz").read_bytes()))
    return copy
