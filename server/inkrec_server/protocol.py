"""One connection's protocol: a state machine with no I/O, no clock and no recognition.

Feed it frames with `receive`. While `wants_reading` is true, take a `question`, have its snapshot read,
and send what `answer` returns. Frames received in between share the next question.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from inkrec.errors import InkrecError, InvalidInkError, LimitError
from inkrec.ink import Stroke, as_stroke
from inkrec.sheet import DRAFT_ID, MAX_SYMBOL_STROKES, Sheet, Snapshot
from inkrec_server import messages
from inkrec_server.limits import ServerLimits
from inkrec_server.messages import Add, Classify, Clear, Draft, Edit, Error, Options, Remove, Request, SetPin


@dataclass(frozen=True)
class Question:
    """The sheet as it stood after message `seq`."""

    seq: int
    snapshot: Snapshot

    @property
    def has_draft(self) -> bool:
        return DRAFT_ID in self.snapshot.strokes


class Protocol:
    def __init__(self, limits: ServerLimits, symbols: Sequence[str] | None = None) -> None:
        """`symbols` holds wherever the client has not chosen its own."""
        self.wants_reading = False
        self.limits = limits
        self._default_symbols = symbols
        self._sheet = Sheet(symbols=symbols, limits=limits)
        self._draft: Stroke | None = None
        self._seq = 0
        self._allowance = float(limits.max_message_burst)
        self._last_received: float | None = None

    @property
    def has_draft(self) -> bool:
        return self._draft is not None

    def receive(self, frame: str | bytes, *, now: float) -> Error | Request | None:
        """Applies a frame, whole or not at all. Returns an error to send, or a request to answer.

        `now` is in seconds on any steady clock.
        """
        data = frame.encode() if isinstance(frame, str) else frame
        try:
            self._check_rate(now)
            self._check_size(data)
            if isinstance(frame, bytes):
                raise messages.InvalidMessageError("messages are JSON in text frames; this frame is binary")
            message = messages.decode(data)
            if isinstance(message, Request):
                return message
            self._apply(message)
        except InkrecError as error:
            return Error.from_exception(messages.find_seq(data), error)
        return None

    def question(self) -> Question:
        self.wants_reading = False
        return Question(self._seq, self._sheet.snapshot(draft=self._draft))

    def answer(self, question: Question, reading: messages.AnyReading) -> bytes | None:
        """The `result` frame, or None for a draft whose pen has lifted since."""
        if question.has_draft and self._draft is None:
            return None
        return messages.result(question.seq, reading, draft=question.has_draft)

    def symbol(self, message: Classify) -> Snapshot:
        """The ink to classify, under this connection's limits and choice of symbols."""
        if len(message.strokes) > MAX_SYMBOL_STROKES:
            raise InvalidInkError(
                f"{len(message.strokes)} strokes are not one symbol, which has {MAX_SYMBOL_STROKES} at most"
            )
        sheet = Sheet(symbols=self._sheet.snapshot().symbols, limits=self.limits)
        sheet.extend(enumerate(stroke.to_array() for stroke in message.strokes))
        return sheet.snapshot()

    def _apply(self, message: Edit) -> None:
        draft = None
        match message:
            case Add(strokes=strokes):
                self._check_sheet_points(sum(len(stroke.x) for stroke in strokes))
                self._sheet.extend((stroke.id, stroke.to_array()) for stroke in strokes)
            case Draft(stroke=points):
                draft = as_stroke(points.to_array(), self.limits)
            case Remove(ids=ids):
                self._sheet.remove(*ids)
            case SetPin():
                self._sheet.pin(
                    message.strokes, message.label, parent=message.parent, relation=message.relation
                )
            case Clear():
                self._sheet.clear()
            case Options(symbols=symbols):
                self._sheet.restrict(self._default_symbols if symbols is None else symbols)
        self._draft, self._seq, self.wants_reading = draft, message.seq, True

    def _check_rate(self, now: float) -> None:
        rate, burst = self.limits.max_messages_per_second, self.limits.max_message_burst
        if self._last_received is not None:
            self._allowance = min(burst, self._allowance + (now - self._last_received) * rate)
        self._last_received = now
        if self._allowance < 1:
            raise LimitError(
                f"too many messages; the limit max_messages_per_second is {rate}, "
                f"after a max_message_burst of {burst}"
            )
        self._allowance -= 1

    def _check_size(self, data: bytes) -> None:
        if len(data) > (limit := self.limits.max_message_bytes):
            raise LimitError(f"the message has {len(data)} bytes; the limit max_message_bytes is {limit}")

    def _check_sheet_points(self, added: int) -> None:
        if added + sum(map(len, self._sheet.strokes.values())) > (limit := self.limits.max_sheet_points):
            raise LimitError(f"too many points on the sheet; the limit max_sheet_points is {limit}")
