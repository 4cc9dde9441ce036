"""Tells one file's format from its content and hands it to the right reader."""

from inkrec.formats.inkml_reader import read_inkml
from inkrec.formats.json_reader import read_json
from inkrec.formats.problems import ForeignFileError
from inkrec.formats.safe_xml import parse_xml, root_name
from inkrec.formats.scg_reader import SCG_HEADER, read_scg
from inkrec.formats.text import decode_text
from inkrec.formats.xournal_reader import read_xournal
from inkrec.ink import Ink
from inkrec.limits import Limits

_KNOWN = "inkrec reads InkML, JSON, SCG_INK, Xournal++, PNG and JPEG"


def read_content(data: bytes, limits: Limits) -> Ink:
    text = decode_text(data)
    start = text.lstrip()[: len(SCG_HEADER)]
    if not start:
        raise ForeignFileError("the file is empty")
    if start[0] in "[{":
        return read_json(text, limits)
    if start.upper() == SCG_HEADER:
        return read_scg(text, limits)
    if start[0] != "<":
        raise ForeignFileError(f"the file is not ink: it starts with {start!a}; {_KNOWN}")
    name = root_name(text)
    if name == "ink":
        return read_inkml(parse_xml(text, limits), limits)
    if name == "xournal":
        return read_xournal(parse_xml(text, limits), limits)
    if name is None:
        raise ForeignFileError("the XML is cut short before its first element")
    raise ForeignFileError(f"the file is not ink: its first element is <{name:.40}>; {_KNOWN}")
