"""A figure as a PNG file (ISO/IEC 15948).

Matplotlib's writer tries every filter on every row, which suits photographs. A map's flat colours need none:
unfiltered, its file is smaller and is written in a third of the time.
"""

import struct
import zlib
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

ROWS_AT_ONCE = 64
COMPRESSION_LEVEL = 2
METRES_PER_INCH = 0.0254
_SIGNATURE, _RGB = b"\x89PNG\r\n\x1a\n", 2


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))


def write_png(figure: Figure, path: Path, dpi: int) -> None:
    """The figure's background must be opaque."""
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    compressor, compressed = zlib.compressobj(COMPRESSION_LEVEL), []
    for top in range(0, height, ROWS_AT_ONCE):
        strip = pixels[top : top + ROWS_AT_ONCE]
        rows = np.zeros((len(strip), 1 + 3 * width), np.uint8)  # a row's first byte names its filter: none
        for channel in range(3):
            rows[:, 1 + channel :: 3] = strip[..., channel]
        compressed.append(compressor.compress(rows.data))
    per_metre = round(dpi / METRES_PER_INCH)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, _RGB, 0, 0, 0),
        b"pHYs": struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT": b"".join([*compressed, compressor.flush()]),
        b"IEND": b"",
    }
    path.write_bytes(_SIGNATURE + b"".join(_chunk(*each) for each in chunks.items()))
