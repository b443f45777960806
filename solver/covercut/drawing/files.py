"""The file formats of a picture."""

from collections.abc import Callable
from typing import NamedTuple

from covercut.drawing.dot import picture_as_dot
from covercut.drawing.picture import Picture
from covercut.drawing.svg import picture_as_svg
from covercut.formats.writers.writing import OUTPUT_FORMATS


class PictureFormat(NamedTuple):
    media_type: str
    write: Callable[[Picture], bytes]


PICTURE_FORMATS = {
    "svg": PictureFormat("image/svg+xml", picture_as_svg),
    "dot": PictureFormat(OUTPUT_FORMATS["dot"].media_type, picture_as_dot),
}
