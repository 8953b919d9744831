"""Finished results that the kernels of one `rslab serve` share, so that a class computes each only once.

They are files in the server's private folder, and end with it. Only what follows from plain settings is kept:
never an upload, nor anything computed from one.
"""

import hashlib
import os
import pickle
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FOLDER_VARIABLE = "RSLAB_SHARED"
#: The key under which the server would like this page's opening screen.
OPENING_VARIABLE = "RSLAB_OPENING"


@dataclass(frozen=True)
class Shelf:
    """Past `most_bytes`, the entries that were used longest ago go. With no folder, nothing is kept."""

    folder: Path | None
    most_bytes: int = 32 * 2**20

    @classmethod
    def of_server(cls) -> "Shelf":
        folder = os.environ.get(FOLDER_VARIABLE)
        return cls(Path(folder) if folder else None)

    def get(self, key: str) -> Any:
        if self.folder is None:
            return None
        file = self.folder / _name(key)
        try:
            os.utime(file)
            return pickle.loads(file.read_bytes())
        except OSError:
            return None

    def put(self, key: str, value: Any) -> None:
        if self.folder is None or len(data := pickle.dumps(value)) > self.most_bytes / 16:
            return
        # A full disk, or another kernel at the same file, costs the entry and no more.
        with suppress(OSError):
            self.folder.mkdir(exist_ok=True)
            draft = self.folder / uuid.uuid4().hex
            draft.write_bytes(data)
            draft.replace(self.folder / _name(key))
        self._trim(self.folder)

    def _trim(self, folder: Path) -> None:
        entries = []
        for file in folder.glob("*"):
            with suppress(OSError):
                entries.append((file.stat(), file))
        kept = 0
        for about, file in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
            if (kept := kept + about.st_size) > self.most_bytes:
                with suppress(OSError):
                    file.unlink()


def _name(key: str) -> str:
    return hashlib.sha256(key.encode(errors="backslashreplace")).hexdigest()
