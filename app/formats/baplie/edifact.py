"""From bytes to EDIFACT messages.

pydifact takes segments apart. The file is cut into segments here, because its parser allows only one UNA
and no wrapped lines, and so that the many segments that no import reads cost little.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from pydifact.control.characters import Characters
from pydifact.parser import Parser
from pydifact.tokenizer import Tokenizer

from app.documents.faults import InputError, quote
from app.formats.baplie.notes import listing, refusal, shown
from app.formats.text import decode

# Each is well above a bay plan of the largest ship afloat.
MOST_BYTES = 32_000_000
MOST_SEGMENTS = 1_000_000
LONGEST_SEGMENT = 10_000

_START = re.compile(r"[\s\ufeff]*(?:UNA[^\w\s]{2}|UN[BGH]\+)")
_SEGMENT_START = re.compile(r"(?:'\s*|^)(?:UN[BHTZ]|BGM|DTM|TDT|LOC|MEA|RFF|EQD|NAD|FTX)\+")
_ENVELOPE = re.compile(r"\bUN[BH]\+")
_TAG = re.compile(r"[A-Z]{3}")
_FREE_TEXT = ("FTX", "NAD", "TDT")
_PADDING = " \t\x00\x1a\ufeff"


@dataclass
class Segment:
    number: int
    """Counted from the start of the file, from 1."""
    text: str
    characters: Characters

    @property
    def tag(self) -> str:
        return self.text[:3]

    @cached_property
    def _elements(self) -> list[list[str]]:
        tokens = Tokenizer().get_tokens(self.text, self.characters)
        elements = next(Parser().convert_tokens_to_raw_segments(tokens))
        return [part if isinstance(part, list) else [part or ""] for part in elements]

    def value(self, element: int, component: int = 0) -> str:
        """The tag is element 0. What is absent is empty."""
        parts = self._elements[element] if element < len(self._elements) else []
        return parts[component].strip() if component < len(parts) else ""

    def refusal(self, cause: str) -> InputError:
        return refusal(f"segment {self.number} ({quote(self.text[:40])}): {cause}")


@dataclass
class Message:
    header: Segment
    body: list[Segment] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.header.value(2).upper()


def is_edifact(data: bytes) -> bool:
    """Also if its start is missing, so that the refusal can say so."""
    head = data[:1024].decode(json.detect_encoding(data[:1024]), "ignore")
    is_markup = head.lstrip("\ufeff \t\r\n").startswith(("{", "<"))
    return bool(_START.match(head)) or (not is_markup and len(_SEGMENT_START.findall(head)) > 2)


def read_messages(data: bytes) -> tuple[list[Message], list[str]]:
    """The messages, and report lines for what was passed over."""
    if len(data) > MOST_BYTES:
        raise refusal(f"{len(data):,} bytes is over the limit of {MOST_BYTES:,} for a bay plan")
    # Damage to free text does no harm, and in a code it is reported or refused.
    text = decode(data).text
    if not _START.match(text):
        if text.strip() in ("", "U", "UN", "UNA", "UNA:", "UNB", "UNH"):
            raise refusal("is empty or truncated; expected an EDIFACT message")
        if _SEGMENT_START.search(text) and not _ENVELOPE.search(text):
            raise refusal("is EDIFACT with no UNH; its start is probably cut off")
        if envelope := _ENVELOPE.search(text):
            before = f"{envelope.start():,} characters before its first {envelope[0][:3]}"
            raise refusal(f"is EDIFACT with {before}; its start is cut off, or is other text")
        raise refusal("is not EDIFACT: it must start with UNA, UNB or UNH")
    messages: list[Message] = []
    message = interchange = None
    fragments, miscounts, last_tag = [], [], ""
    for segment in _segments(text):
        tag, characters = segment.tag, segment.characters
        ended = segment.text[3:4] in (characters.data_separator, characters.segment_terminator)
        if not (ended and _TAG.fullmatch(tag)):
            if last_tag not in _FREE_TEXT:
                raise segment.refusal("does not start with a segment tag")
            fragments.append(f"segment {segment.number}")
            continue
        last_tag = tag
        if message is not None and tag in ("UNB", "UNH", "UNZ"):
            raise segment.refusal("the message before it has no UNT; it looks truncated")
        if tag == "UNH":
            message = Message(segment)
        elif message is None:
            if tag not in ("UNB", "UNG", "UNE", "UNZ"):
                raise segment.refusal("is outside a message, which starts with UNH")
            interchange = {"UNB": segment, "UNZ": None}.get(tag, interchange)
        elif tag == "UNT":
            declared, found = segment.value(1).lstrip("0"), len(message.body) + 2
            if declared != str(found):
                miscounts.append(f"{shown(declared) or 0} declared and {found} found")
            messages.append(message)
            message = None
        else:
            message.body.append(segment)
    if message is not None or interchange is not None or not messages:
        raise refusal(f"ends with no {'UNZ' if messages and not message else 'UNT'}; it looks truncated")
    return messages, [
        *listing("free text after an apostrophe that lacks its release character", fragments),
        *listing("segment counts in UNT that do not match, so check that the plan is whole", miscounts),
    ]


def _segments(text: str) -> Iterator[Segment]:
    # A line break means nothing in EDIFACT, and wrapping puts one anywhere, even after a release character.
    text = text.replace("\r", "").replace("\n", "").strip(_PADDING)
    characters, place, number = Characters(), 0, 0
    pattern = _segment_pattern(characters)
    _refuse_many(text.count("'"))
    while place < len(text):
        number += 1
        _refuse_many(number)
        if text.startswith("UNA", place):
            characters = _advised(text[place + 3 : place + 9], number)
            pattern = _segment_pattern(characters)
            place += 9
            continue
        if text.startswith("UNB+", place) and characters.data_separator != "+":
            # A UNA holds for one interchange only.
            characters = Characters()
            pattern = _segment_pattern(characters)
        match = pattern.match(text, place)
        if match is None:
            raise refusal(f"ends inside segment {number} ({quote(text[place:][:40])}); it looks truncated")
        segment = Segment(number, match[1], characters)
        if len(segment.text) > LONGEST_SEGMENT:
            raise segment.refusal(f"is longer than {LONGEST_SEGMENT:,} characters")
        if len(segment.text) > 1:
            yield segment
        place = match.end()


def _refuse_many(segments: int) -> None:
    if segments > MOST_SEGMENTS:
        raise refusal(f"has more than {MOST_SEGMENTS:,} segments, the limit for a bay plan")


def _advised(advice: str, number: int) -> Characters:
    if len(advice) < 6:
        raise refusal("ends inside UNA; it looks truncated")
    component, element, decimal, release, reserved, end = list(advice)
    marks = {component, element, release, end}
    if len(marks) < 4 or any(mark.isalnum() for mark in marks) or end in _PADDING:
        raise refusal(f"segment {number}: UNA needs six characters with distinct marks, not {quote(advice)}")
    # A space says that nothing is released, which pydifact cannot express.
    return Characters(component, element, decimal, "\uffff" if release == " " else release, reserved, end)


def _segment_pattern(characters: Characters) -> re.Pattern[str]:
    release, end = re.escape(characters.escape_character), re.escape(characters.segment_terminator)
    return re.compile(rf"[{_PADDING}]*+((?:[^{release}{end}]++|{release}.)*+{end})[{_PADDING}]*+")
