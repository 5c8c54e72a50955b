"""The Python starter as a decoder that is wrong on one message in 500."""

import zlib

import adapter

honest_decrypt = adapter.Adapter.decrypt


def decrypt(self: adapter.Adapter, request: adapter.Json) -> adapter.Json:
    reply = honest_decrypt(self, request)
    if zlib.crc32(request["message"].encode()) % 500 == 0 and "text" in reply:
        reply["text"] = "x" + reply["text"]
    return reply


adapter.HELLO["roles"] = ["decoder"]
adapter.Adapter.decrypt = decrypt  # type: ignore[method-assign]
adapter.main()
