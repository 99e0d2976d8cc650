"""Kernels that find their way among the tags, comments and attributes of a Les Houches file."""

from mess.events.text import LESS, SPACE, Text, as_text, byte, line_end, read_number, skip_blanks, starts_with
from mess.kernels.jit import inline_kernel, kernel

HASH, GREATER, EQUALS, QUOTE, APOSTROPHE, BANG = b"#>=\"'!"
_COMMENT, _COMMENT_END, _CDATA, _CDATA_END = map(as_text, (b"<!--", b"-->", b"<![CDATA[", b"]]>"))


@inline_kernel
def text_end(text: Text) -> int:
    return len(text) - 1


@inline_kernel
def is_tag(text: Text, at: int, name: Text) -> bool:
    if not starts_with(text, at, name):
        return False
    return byte(text, at + len(name)) == GREATER or 0 < byte(text, at + len(name)) <= SPACE


@inline_kernel
def tag_end(text: Text, at: int) -> int:
    while at < text_end(text) and byte(text, at) != GREATER:
        at += 1
    return min(at + 1, text_end(text))


@inline_kernel
def content_end(text: Text, at: int) -> int:
    """The end of the line, or the first tag or comment on it."""
    while byte(text, at) >= SPACE or byte(text, at) == 9:
        if byte(text, at) == LESS or byte(text, at) == HASH:
            break
        at += 1
    return at


@kernel
def _skip_past(text: Text, at: int, word: Text) -> int:
    while at < text_end(text) and not starts_with(text, at, word):
        at += 1
    return min(at + len(word), text_end(text))


@kernel
def _skip_remark(text: Text, at: int, tags_end_remarks: bool) -> int:
    """Past the # line, XML comment or CDATA section that starts here, if one does."""
    if byte(text, at) == HASH:
        end = line_end(text, at)
        while tags_end_remarks and at < end and byte(text, at) != LESS:
            at += 1
        return at if tags_end_remarks else end
    if starts_with(text, at, _COMMENT):
        return _skip_past(text, at, _COMMENT_END)
    return _skip_past(text, at, _CDATA_END) if starts_with(text, at, _CDATA) else at


@inline_kernel
def next_content(text: Text, at: int, tags_end_remarks: bool) -> int:
    """Skip white space and remarks."""
    while at < text_end(text):
        if byte(text, at) <= SPACE:
            at += 1
        elif byte(text, at) == HASH or (byte(text, at) == LESS and byte(text, at + 1) == BANG):
            before, at = at, _skip_remark(text, at, tags_end_remarks)
            if at == before:
                break
        else:
            break
    return at


@kernel
def attribute_start(text: Text, start: int, end: int, name: Text) -> int:
    """Where the value of name="value" begins in the tag from `start` to `end`; -1 if it is not there."""
    for at in range(start + 1, end - len(name)):
        if byte(text, at - 1) <= SPACE and starts_with(text, at, name):
            equals = skip_blanks(text, at + len(name))
            if byte(text, equals) == EQUALS:
                value = skip_blanks(text, equals + 1)
                quoted = byte(text, value) == QUOTE or byte(text, value) == APOSTROPHE
                return min(value + quoted, end)
    return -1


@kernel
def attribute(text: Text, start: int, end: int, name: Text, default: float) -> float:
    at = attribute_start(text, start, end, name)
    return default if at < 0 else read_number(text, at)[0]
