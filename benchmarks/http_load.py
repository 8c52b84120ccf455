"""A light HTTP client, so that the load costs little of the cores that it shares with the servers."""

import asyncio
import json
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import quantiles

_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


def message(method: str, path: str, key: str, body: object = None, **headers: str) -> bytes:
    content = b"" if body is None else json.dumps(body).encode()
    headers |= {"Host": "localhost", "Authorization": f"Bearer {key}", "Content-Type": "application/json"}
    lines = [f"{method} {path} HTTP/1.1", f"Content-Length: {len(content)}"]
    lines += [f"{name.replace('_', '-')}: {value}" for name, value in headers.items()]
    return "\r\n".join([*lines, "", ""]).encode() + content


@dataclass
class Timing:
    seconds: float = 0
    latencies: list[float] = field(default_factory=list)

    @property
    def rate(self) -> float:
        return len(self.latencies) / self.seconds

    def milliseconds(self, percentile: int) -> float:
        return 1000 * quantiles(self.latencies, n=100)[percentile - 1]

    def add(self, port: int, messages: Sequence[bytes], clients: int) -> None:
        """Sends each message once, over this many connections. Any refusal ends the benchmark."""
        left = iter(messages)

        async def client() -> None:
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            for each in left:
                began = time.perf_counter()
                writer.write(each)
                head = await reader.readuntil(b"\r\n\r\n")
                body = await reader.readexactly(int(_LENGTH.findall(head)[0]))
                self.latencies.append(time.perf_counter() - began)
                if not head.startswith(b"HTTP/1.1 2"):
                    raise RuntimeError(body.decode())
            writer.close()

        async def everyone() -> None:
            await asyncio.gather(*(client() for _ in range(clients)))

        began = time.perf_counter()
        asyncio.run(everyone())
        self.seconds += time.perf_counter() - began
