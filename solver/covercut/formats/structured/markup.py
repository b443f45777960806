"""Walking XML without expanding entities."""

import re
from collections.abc import Callable
from contextlib import suppress
from xml.parsers import expat

from covercut.base.errors import InputError, quote
from covercut.base.limits import Limits
from covercut.formats.context import at_line
from covercut.formats.structured.builder import Builder

_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z_][\w.-]{0,80});")

StartHandler = Callable[[str, dict[str, str]], None]  # gets the tag and its attributes
EndHandler = Callable[[str, str], None]  # gets the tag and the text since the last start


def walk_xml(text: bytes, builder: Builder, on_start: StartHandler, on_end: EndHandler) -> None:
    """Report the elements of UTF-8 text, without namespace prefixes, to the two callbacks."""
    limits = builder.context.limits
    document = text.lstrip()
    skipped_lines = text.count(b"\n", 0, len(text) - len(document))
    parser = expat.ParserCreate("utf-8")
    pieces: list[str] = []
    depth = 0

    def locate() -> None:
        builder.position = parser.CurrentLineNumber + skipped_lines

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        locate()
        if (depth := depth + 1) > limits.max_nesting:
            limits.check("nesting", depth)
        pieces.clear()
        on_start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        on_end(tag.rpartition(":")[2], "".join(pieces))
        pieces.clear()

    def check_doctype(*_: object) -> None:
        locate()
        if entity := _ENTITY.search(document):  # after a doctype, expat would drop it unseen
            _refuse_entity(entity[1].decode())

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    parser.StartDoctypeDeclHandler, parser.EntityDeclHandler = check_doctype, _refuse_entity
    try:
        with builder.locating():
            parser.Parse(document, True)
    except expat.ExpatError as error:
        problem = f"the XML is not well formed: {expat.ErrorString(error.code)}"
        raise at_line(error.lineno + skipped_lines, problem) from None


def check_xml(data: bytes, limits: Limits) -> None:
    """Refuse XML that declares an entity or nests too deeply; let anything else pass."""
    depth = 0

    def start(*_: object) -> None:
        nonlocal depth
        if (depth := depth + 1) > limits.max_nesting:
            limits.check("nesting", depth)

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = _refuse_entity
    with suppress(expat.ExpatError):
        parser.Parse(data, True)


def required(tag: str, attributes: dict[str, str], name: str) -> str:
    if not attributes.get(name):
        raise InputError(f"this <{tag}> has no {name}")
    return attributes[name]


def _refuse_entity(name: str, *_: object) -> None:
    raise InputError(f"XML entities, such as {quote(name)} here, are never expanded")
