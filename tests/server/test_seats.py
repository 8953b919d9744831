"""Kernels whose tab never said goodbye. The kernels are real; only the clock is moved."""

import asyncio
import os
import time
from types import SimpleNamespace

import psutil
import pytest
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

from rslab.server import seats
from rslab.server.seats import Limits, OwnKernelSpecs, Room


@pytest.mark.parametrize("story", ["never connects", "loses its connection", "kernel dies"])
def test_a_vacant_seat_is_freed_with_its_kernel_and_its_files(story, tmp_path, monkeypatch):
    async def still_there_after(seconds):
        clock.now += seconds
        await room.sweep()
        return bool(room.seats)

    async def run():
        seat = room.admit("visitor")
        try:
            await seat.start_kernel(kernel_name="python3", env=dict(os.environ))
            process = psutil.Process(kernels.get_kernel(seat.kernel_id).provisioner.pid)
            assert await still_there_after(1000)  # its page is still being built
            seat.await_browser()
            assert await still_there_after(290)
            if story == "kernel dies":
                process.kill()
                await kernels.get_kernel(seat.kernel_id).provisioner.wait()
                assert not await still_there_after(0)
            elif story == "loses its connection":
                kernels.notify_connect(seat.kernel_id)
                assert await still_there_after(1000)
                kernels.notify_disconnect(seat.kernel_id)
                assert await still_there_after(19)
                assert not await still_there_after(2)
            else:
                seat.heard_from_browser()
                assert await still_there_after(19)
                assert not await still_there_after(2)
        finally:
            await room.close()
        assert not process.is_running()
        assert list(tmp_path.iterdir()) == []

    clock = SimpleNamespace(now=time.monotonic())
    monkeypatch.setattr(seats, "time", SimpleNamespace(monotonic=lambda: clock.now))
    kernels = AsyncMappingKernelManager(kernel_spec_manager=OwnKernelSpecs(), connection_dir=str(tmp_path))
    room = Room(kernels, Limits(pages=1, pages_per_visitor=1, idle_seconds=3600), tmp_path, {})
    asyncio.run(run())
