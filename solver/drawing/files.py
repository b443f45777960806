"""The file formats of a picture."""

from collections.abc import Callable
from typing import NamedTuple

from solver.drawing.dot import picture_as_dot
from solver.drawing.picture import Picture
from solver.drawing.svg import picture_as_svg
from solver.formats.writing import OUTPUT_FORMATS


class PictureFormat(NamedTuple):
    media_type: str
    write: Callable[[Picture], bytes]


PICTURE_FORMATS = {
    "svg": PictureFormat("image/svg+xml", picture_as_svg),
    "dot": PictureFormat(OUTPUT_FORMATS["dot"].media_type, picture_as_dot),
}
