"""Telling a text file's format from its first lines, then from its extension."""

import re

from covercut.base.errors import InputError, quote

_HEAD = 1 << 20  # bytes searched for a format's signature; leaves room for long opening comments
_GAP = rb"(?:\s|[#%][^\r\n]*)*+"  # blank lines and comments
_END = rb"[ \t]*[\r\n]"
_XML_ROOT = re.compile(
    rb"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+<(?:!DOCTYPE\s+)?(?:\w+:)?([\w.-]+)[\s/>]", re.S
)
_SIGNATURES = {
    "mtx": rb"\s*%%?MatrixMarket\s",
    "pajek": _GAP + rb"\*(?:vertices|network)\b|(?:[^\r\n]*+[\r\n]++){1,10}\*vertices[ \t]+\d",
    "dimacs": rb"(?:\s|c(?=\s)[^\r\n]*|[#%][^\r\n]*)*+p[ \t]+"
    rb"(?:edges?|col|sp|tw|td|cep|ds|ocr|max|min|asn|mat|hs|htd|w?cnf|vc|graph|tww)"
    rb"(?:[ \t]+\d+){2,4}\s",
    "gml": _GAP + rb'(?:\w+[ \t]+(?:"[^"]*"|[\d.]+)' + _GAP + rb"){0,8}graph" + _GAP + rb"\[",
    "dot": rb"(?:\s|(?://|#)[^\r\n]*|/\*.*?\*/)*+(?:strict\s+)?(?:di)?graph\b\s*"
    rb'(?:"(?:[^"\\]|\\.)*+"|[^\s{,;"]*+)(?:\s|//[^\r\n]*|/\*.*?\*/)*+\{(?![\'}]\s*\S)',
    "gwt": rb"0 +\d+ +\S*[a-z]\S* +\S+" + _END + rb"\s*\S+ +\S+ +[\d.e+-]+\s",
    "json": rb'\s*(?:\{\s*(?:"(?:[^"\\]|\\.)*+"\s*:|\}\s*\Z)|\[\s*(?:[\[{]|[^\[\]]*+\]\s*\Z))',
}
_THESIS = re.compile(_GAP + rb"-?\d+" + _END + _GAP + rb"\d+" + _END)
_JSON_OF_LISTS = re.compile(rb'\s*(?:\[\s*\[\s*["\d]|\[\s*\{\s*"|\{\s*"[^"]*"\s*:)')
_BY_EXTENSION = {
    ".graph": "metis",
    ".metis": "metis",
    ".chaco": "metis",
    ".hgr": "hmetis",
    ".hmetis": "hmetis",
    ".col": "dimacs",
    ".clq": "dimacs",
    ".dimacs": "dimacs",
    ".gr": "dimacs",
    ".mtx": "mtx",
    ".mm": "mtx",
    ".paj": "pajek",
    ".pajek": "pajek",
    ".gml": "gml",
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".dot": "dot",
    ".gv": "dot",
    ".json": "json",
    ".hif": "hif",
    ".jsonl": "json",
    ".cyjs": "json",
    ".adjlist": "adjlist",
    ".sif": "sif",
    ".lgl": "lgl",
    ".gal": "gal",
    ".gwt": "gwt",
    ".kwt": "gwt",
}
# These would pass for edge lists, wrongly.
_UNSUPPORTED = {
    ".patoh": "hyperedges (PaToH files)",
    ".mesh": "hyperedges (the elements of a METIS mesh file)",
    ".tgf": "TGF files",
    ".gdf": "GDF files",
    ".dl": "UCINET DL files",
    ".vna": "VNA files",
    ".stp": "STP files",
    ".grf": "Scotch files",
    ".g6": "graph6 files",
    ".s6": "sparse6 files",
}


def is_json_of_lists(text: bytes) -> bool:
    """Whether this starts like JSON, and not like rows that Python printed."""
    return _JSON_OF_LISTS.match(text[:_HEAD]) is not None


def detect_format(text: bytes, extension: str) -> str | None:
    """Return the format, or None for a table that must be judged by its columns and shape."""
    head = text[:_HEAD] + b"\n"
    if root := _XML_ROOT.match(head):
        name = root[1].decode().lower()
        if name in ("graphml", "gexf"):
            return name
        if head.lstrip().startswith((b"<?xml", b"<!", b"<html", b"<svg")):
            raise InputError(
                f"the file is XML or HTML of the kind {quote(name)}, not GraphML or GEXF"
            )
    for signed, signature in _SIGNATURES.items():
        if re.match(signature, head, re.I | re.S):
            return signed
    if extension in _UNSUPPORTED:
        raise InputError(f"{_UNSUPPORTED[extension]} are not supported")
    format = _BY_EXTENSION.get(extension)
    return (
        "thesis" if format not in ("adjlist", "lgl", "hmetis") and _THESIS.match(head) else format
    )
