"""What the rig makes of late answers, of none, and of other traffic. No test here waits."""

import unittest
from collections.abc import Iterator
from typing import Generic, TypeVar

import rig
from links import Link, read_multimon
from rig import Address, Json, Page, Reaction, RigError

HOME, OTHER = Address(1234568, "A"), Address(7, "B")
SILENCE: Json = {"alarm": False, "display": None, "warnings": []}
Item = TypeVar("Item")


class Script(Generic[Item]):
    """What arrives before the next request, and in its window."""

    before: list[Item]
    within: list[Item]

    def listen(self, seconds: float) -> Iterator[Item]:
        return iter(self.within if seconds else self.before)

    def text_of(self, page: Page) -> str:
        """A message is written as its text, a slash and its IV."""
        return page.message.split("/")[0]


class Pager(Script[Reaction], rig.Receiver):
    def transmit(self, address: Address, message: str) -> None: ...

    def confirm(self) -> None: ...

    def get(self, text: str, *within: Reaction, before: Reaction | None = None) -> Json:
        self.before, self.within = [before] if before else [], list(within)
        return self.answer({"op": "receive", "ric": HOME.ric, "sub": "A", "message": f"{text}/1"})


class Encoder(Script[Page], rig.Sender):
    def trigger(self, address: Address, key_index: int, text: str) -> None: ...

    def send(self, text: str, *within: str | Page) -> object:
        self.before = []
        self.within = [Page(HOME, one) if isinstance(one, str) else one for one in within]
        request = {"op": "encrypt", "ric": HOME.ric, "sub": "A", "key_index": 0, "text": text}
        return self.answer(request)["message"]


def rings(text: str, address: Address = HOME) -> Reaction:
    return Reaction(True, text, [], address)


class Receiving(unittest.TestCase):
    def setUp(self) -> None:
        self.pager = Pager()
        self.pager.start(__file__, 1)

    def test_other_traffic_is_no_reaction(self) -> None:
        self.assertEqual(self.pager.get("a", rings("x", OTHER), before=rings("y")), SILENCE)
        self.assertEqual(self.pager.get("b", rings("x"), rings("b"))["display"], "b")

    def test_a_wrong_text_is_passed_on(self) -> None:
        self.assertEqual(self.pager.get("a", rings("ä"))["display"], "ä")

    def test_a_late_reaction_is_an_error_however_late_it_is(self) -> None:
        self.assertEqual([self.pager.get(text) for text in "abc"], [SILENCE] * 3)
        self.assertRaisesRegex(RigError, "earlier page", self.pager.get, "d", rings("a"))
        with self.assertRaisesRegex(RigError, "earlier page"):
            self.pager.get("e", rings("b"), rings("e"))
        with self.assertRaisesRegex(RigError, "earlier page"):
            self.pager.get("f", rings("f"), before=rings("c"))
        self.assertEqual(self.pager.get("g", rings("g"))["display"], "g")

    def test_a_late_reaction_withdraws_the_last_silence_that_it_fits(self) -> None:
        self.assertEqual([self.pager.get(text) for text in "abc"], [SILENCE] * 3)
        for heard, message in ((rings("b"), "b/1"), (Reaction(True), "d/1")):
            with self.assertRaises(rig.LateReactionError) as raised:
                self.pager.get("d", before=heard)
            self.assertEqual(raised.exception.messages, [message])

    def test_a_late_contact_of_a_relay_is_an_error(self) -> None:
        self.pager.get("a")
        self.assertRaisesRegex(RigError, "earlier", self.pager.get, "b", before=Reaction(True))
        self.assertRaisesRegex(RigError, "several", self.pager.get, "c", *[Reaction(True)] * 2)

    def test_a_reminder_is_not_taken_for_the_next_page(self) -> None:
        self.pager.get("a", rings("a"))
        self.assertRaisesRegex(RigError, "several", self.pager.get, "b", rings("a"))
        self.assertEqual(self.pager.get("c", rings("a"), rings("c"))["display"], "c")

    def test_a_copy_that_rings_is_passed_on(self) -> None:
        alarms = [self.pager.get("a", *did)["alarm"] for did in ([rings("a")], [], [rings("a")])]
        self.assertEqual(alarms, [True, False, True])


class Sending(unittest.TestCase):
    def setUp(self) -> None:
        self.encoder = Encoder()
        self.encoder.start(__file__, 1)

    def test_other_traffic_and_echoes_are_left_out(self) -> None:
        self.assertEqual(self.encoder.send("a", Page(OTHER, "a/0"), "x/0", "a/1"), "a/1")
        self.assertEqual(self.encoder.send("a", "a/1", "a/2"), "a/2")
        self.assertRaisesRegex(RigError, "no message", self.encoder.send, "b", "a/1")

    def test_the_message_of_a_faulty_sender_is_passed_on(self) -> None:
        self.assertEqual([self.encoder.send("a", "a/1") for _ in range(2)], ["a/1", "a/1"])
        self.assertEqual(self.encoder.send("b", "garbled"), "garbled")

    def test_a_late_message_is_not_taken_for_the_next(self) -> None:
        for text in "ab":
            self.assertRaisesRegex(RigError, "no message", self.encoder.send, text)
        self.assertEqual(self.encoder.send("c", "a/1", "c/1"), "c/1")
        self.assertRaisesRegex(RigError, "earlier alarm", self.encoder.send, "b", "b/1")
        self.assertRaisesRegex(RigError, "earlier alarm", self.encoder.send, "d", "garbled")


class Reading(unittest.TestCase):
    def test_a_record_may_come_in_pieces(self) -> None:
        pieces = [b"one\0tw", b"o\0three\0"]

        class Pieces(Link):
            def read(self, seconds: float) -> bytes:
                return pieces.pop(0)

        link = Pieces()
        records = [list(link.records(b"\0", 0)) for _ in range(2)]
        self.assertEqual(records, [[b"one"], [b"two", b"three"]])

    def test_a_line_of_multimon_gives_the_message_on_air(self) -> None:
        line = "POCSAG1200: Address:    1008  Function: 3  Alpha:    <b> {<LF><EOT><NUL>\r\n"
        self.assertEqual(read_multimon(line), Page(Address(1008, "D"), " <b> ä\n"))
        self.assertIsNone(read_multimon("Enabled demodulators: POCSAG1200"))
