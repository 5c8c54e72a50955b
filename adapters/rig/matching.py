"""Decides which of the things that a rig hears is the answer to a request.

A cradle or a monitor does not say which request it answers. So the address and the text are
compared with those of this request and of earlier ones. That only sorts what was heard: a wrong
text is passed on as it is, and the harness judges it.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

Content = TypeVar("Content")

REMEMBERED_REQUESTS = 50


class Address(NamedTuple):
    ric: int
    sub: str

    def reaches(self, other: "Address") -> bool:
        """A fast text alarm, which has the sub-address E, may go on air with any other."""
        return self.ric == other.ric and self.sub in (other.sub, "E")


@dataclass
class Heard(Generic[Content]):
    """A page or a reaction. Its address and its text are None if the rig cannot see them."""

    address: Address | None
    text: str | None
    content: Content
    # Whether this very message was heard before, as when a network sends each page twice.
    is_echo: bool = False


@dataclass
class Request:
    address: Address
    # The texts by which its answer is known.
    texts: list[str]

    def has_address_of(self, heard: Heard[Content]) -> bool:
        return heard.address is None or self.address.reaches(heard.address)

    def fits(self, heard: Heard[Content]) -> bool:
        words = [text.split() for text in self.texts]
        return self.has_address_of(heard) and (heard.text is None or heard.text.split() in words)


@dataclass
class Match(Generic[Content]):
    # All that may be the answer. With more than one, the rig cannot tell.
    answers: list[Content] = field(default_factory=list)
    # Whether an earlier request, which has had no answer, would explain them as well.
    may_be_late: bool = False
    # Whether the request before was answered once more.
    has_repetition: bool = False


class Matcher:
    def __init__(self) -> None:
        self.unanswered: deque[Request] = deque(maxlen=REMEMBERED_REQUESTS)
        self.last_answered: Request | None = None
        # The requests that got their answer only after their window.
        self.answered_late: deque[Request] = deque(maxlen=REMEMBERED_REQUESTS)

    def take_late(self, heard: Heard[Content]) -> bool:
        """Whether this is the answer that an earlier request still lacks."""
        late = [request for request in self.unanswered if request.fits(heard)]
        if late and not heard.is_echo:
            self.unanswered.remove(late[-1])
            self.answered_late.append(late[-1])
            return True
        return False

    def match(self, request: Request, window: Iterable[Heard[Content]]) -> Match[Content]:
        """Listens until an answer is beyond doubt, or else to the end of the window."""
        found: Match[Content] = Match()
        fitting, echoes, strange = [], [], []
        for heard in window:
            if request.fits(heard) and heard.is_echo:
                echoes = [heard]
            elif request.fits(heard):
                fitting.append(heard)
                found.may_be_late = any(earlier.fits(heard) for earlier in self.unanswered)
                if not found.may_be_late:
                    break
            elif self.take_late(heard):
                continue
            elif heard.is_echo or (self.last_answered and self.last_answered.fits(heard)):
                found.has_repetition = True
            elif request.has_address_of(heard):
                strange.append(heard)
        if strange and not fitting:
            found.may_be_late = any(one.has_address_of(strange[0]) for one in self.unanswered)
        # A faulty product may give a wrong text, or the same message again.
        found.answers = [heard.content for heard in fitting or strange or echoes]
        if found.answers:
            self.last_answered = request
        else:
            self.unanswered.append(request)
        return found
