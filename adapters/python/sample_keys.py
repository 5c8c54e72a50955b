"""The sample's keys, and their import from the XML file of Part 2."""

import re
from xml.etree import ElementTree

from sample_codec import RefusedError

HIGHEST_RIC = 2097152

# A place is a RIC, a sub-address and a key index. The index is 0 except on sub-address E.
Place = tuple[int, str, int]


class Keys:
    """An accepted key file replaces both stores. A reset of the receiver replaces only its own."""

    is_sample = True

    def __init__(self) -> None:
        self.of_sender: dict[Place, bytes] = {}
        self.of_receiver: dict[Place, bytes] = {}

    def import_file(self, xml: str) -> None:
        keys: dict[Place, bytes] = {}
        for group in parse(xml).iterfind(".//{*}RicCryptoInfo"):
            if group.get("Cryptoprovider") not in ("BOSKRYPT", "BOSKRYPT10"):
                continue
            ric = read_number(group, "Address", range(1, HIGHEST_RIC + 1))
            for definition in group.iterfind("{*}KeyDefinition"):
                add_if_enabled(keys, ric, definition)
        check_repeated_keys(keys)
        self.of_sender = self.of_receiver = keys


def parse(xml: str) -> ElementTree.Element:
    if "<!DOCTYPE" in xml:
        raise RefusedError("the file has a DOCTYPE, whose entities could change the keys")
    try:
        return ElementTree.fromstring(xml)
    except ElementTree.ParseError:
        raise RefusedError("the file is not well-formed XML") from None


def add_if_enabled(keys: dict[Place, bytes], ric: int, definition: ElementTree.Element) -> None:
    sub = read(definition, "SubRic", "[A-E]")
    index = 0
    if sub == "E" or "KeyIndex" in definition.attrib:
        index = read_number(definition, "KeyIndex", range(256 if sub == "E" else 1))
    key = bytes.fromhex(read(definition, "Key", "[0-9A-Fa-f]{64}"))
    if read(definition, "Enabled", "[Tt]rue|1|[Ff]alse|0|") in ("false", "False", "0"):
        return
    if (ric, sub, index) in keys:
        raise RefusedError("an address has two keys")
    keys[ric, sub, index] = key


def check_repeated_keys(keys: dict[Place, bytes]) -> None:
    """Applies Part 2 D3."""
    ric_of_key: dict[bytes, int] = {}
    for (ric, _, _), key in keys.items():
        if ric_of_key.setdefault(key, ric) != ric:
            raise RefusedError("two RICs have the same key")
    fast_text_keys = [key for (_, sub, _), key in keys.items() if sub == "E"]
    if len(set(fast_text_keys)) < len(fast_text_keys):
        raise RefusedError("two fast-text indexes have the same key")


def read(element: ElementTree.Element, attribute: str, pattern: str) -> str:
    value = element.get(attribute, "")
    if not re.fullmatch(pattern, value):
        raise RefusedError(f"an attribute {attribute} is missing or wrong")
    return value


def read_number(element: ElementTree.Element, attribute: str, allowed: range) -> int:
    number = int(read(element, attribute, "[0-9]{1,9}"))
    if number not in allowed:
        raise RefusedError(f"an attribute {attribute} is out of range")
    return number
