"""Twenty browsers on a panel. One of them never reads."""

import asyncio
import sys

from websockets.asyncio.client import connect


async def watch(socket):
    async for _ in socket:
        pass


async def main(url):
    address = url.replace("http", "ws", 1) + "api/socket"
    stalled, *others = [await connect(address, proxy=None) for _ in range(20)]
    stalled.transport.pause_reading()
    print("watching", flush=True)
    watching = [asyncio.create_task(watch(socket)) for socket in others]
    await asyncio.wait(watching, return_when=asyncio.FIRST_COMPLETED)


asyncio.run(main(sys.argv[1]))
