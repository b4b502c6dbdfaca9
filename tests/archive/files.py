"""Files as archives hold them, and what discovery makes of them."""

import io
import tarfile
import zipfile

import numpy as np
from PIL import Image

from broadsheet.archive.discover import discover
from broadsheet.files.location import Location


def found(input, out=None, options=None, **settings):
    sources = list(discover(Location.of(input, options), out and Location.of(out), **settings))
    assert len({source.name for source in sources}) == len(sources)
    return {source.name: source for source in sources}


def saved(image, format, **options):
    stream = io.BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(stream, format, **options)
    return stream.getvalue()


def tile(shade=0, format="PNG", count=1, size=(40, 60)):
    """A page, or `count` of them, told apart by its shade."""
    first, *others = (Image.new("L", size, shade + number) for number in range(count))
    return saved(first, format, **{"save_all": True, "append_images": others} if others else {})


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as bundle:
        for name, data in files.items() if isinstance(files, dict) else files:
            bundle.writestr(name, data)
    return stream.getvalue()


def tarred(files, mode="w", mtime=1, **options):
    with tarfile.open(None, mode, stream := io.BytesIO(), **options) as bundle:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(data, str):
                member.type, member.linkname, data = tarfile.SYMTYPE, data, b""
            member.size, member.mtime = len(data), mtime
            bundle.addfile(member, io.BytesIO(data))
    return stream.getvalue()


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def contents(folder):
    return {str(f.relative_to(folder)): f.read_bytes() for f in sorted(folder.rglob("*")) if f.is_file()}
