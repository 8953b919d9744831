"""An output folder that knows which files rslab wrote, so that it never overwrites anyone else's.

The ledger, .rslab/written, has a line for each file written: its path and its SHA-256. The line goes
in before the file does, and files arrive by renaming, so a kill at any moment leaves both in order.
"""

import hashlib
import itertools
import json
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from rslab._report import printable
from rslab.errors import InputError, RslabError

FORMAT = 1


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Folder:
    """Use `open_folder`. Names are relative paths with forward slashes."""

    def __init__(self, path: Path):
        self.path = path
        self._ledger = path / ".rslab" / "written"
        self._scratch = path / ".rslab" / "scratch"
        self._lock = threading.Lock()
        self._written: dict[str, set[str]] = {}
        lines = self._ledger.read_bytes().splitlines() if self._ledger.exists() else []
        for line in lines:
            try:
                entry = json.loads(line)
                self._written.setdefault(entry["path"], set()).add(entry["sha256"])
            except (ValueError, KeyError, TypeError):
                continue  # A kill cut this line short, before its file arrived.
            if entry.get("format") != FORMAT:
                raise InputError(f"{path} was written by a newer rslab. Choose another --out.")

    @property
    def names(self) -> list[str]:
        """Every file that rslab ever wrote here."""
        return list(self._written)

    def clear_scratch(self) -> None:
        shutil.rmtree(self._scratch, ignore_errors=True)

    def scratch(self) -> Path:
        """A new empty folder, for work that is not finished."""
        self._scratch.mkdir(exist_ok=True)
        return Path(tempfile.mkdtemp(dir=self._scratch))

    def _foreign(self, name: str) -> bool:
        path = self.path / name
        return os.path.lexists(path) and (name not in self._written or path.is_symlink() or path.is_dir())

    def claim(self, names: Iterable[str]) -> None:
        """Refuse, before any work is done, if someone else's file is in the way."""
        for name in names:
            if self._foreign(name):
                raise InputError(
                    f"{self.path / name} exists, and rslab did not write it. Move it or choose another --out."
                )

    def read(self, name: str) -> bytes | None:
        """A file's content, if it is just as rslab wrote it."""
        path = self.path / name
        content = path.read_bytes() if name in self._written and path.is_file() else None
        return content if content is not None and digest(content) in self._written[name] else None

    def write(self, name: str, content: bytes | str) -> str:
        """Write a file whole or not at all. Returns its name, which differs if that one was taken."""
        data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
        with self._lock:
            if self._foreign(name):
                taken, name = name, next(other for other in _numbered(name) if not self._foreign(other))
                _tell(f"rslab did not write {self.path / taken}, so the new one is {self.path / name}.")
            path = self.path / name
            if path.exists() and self.read(name) is None:
                kept = next(n for n in _numbered(name, "edited-") if not os.path.lexists(self.path / n))
                path.rename(self.path / kept)
                _tell(f"{path} had been changed, and is kept as {self.path / kept}.")
            draft = self.scratch() / "draft"
            _write_through(draft, "wb", data)
            entry = {"format": FORMAT, "path": name, "sha256": digest(data)}
            _write_through(self._ledger, "ab", f"\n{json.dumps(entry)}".encode())
            self._written.setdefault(name, set()).add(digest(data))
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.replace(path)
            draft.parent.rmdir()
        return name

    def vacant(self, name: str) -> str:
        """This name, or a numbered one if another run's file has it."""
        if self.read(name) is None:
            return name
        other = next(other for other in _numbered(name) if not os.path.lexists(self.path / other))
        _tell(f"{self.path / name} is from another run, so the new one is {self.path / other}.")
        return other

    def remove(self, name: str) -> None:
        """Delete a file that is out of date, unless someone has changed it."""
        if self.read(name) is not None:
            (self.path / name).unlink()


def _numbered(name: str, word: str = "") -> Iterator[str]:
    stem, suffix = os.path.splitext(name)
    return (f"{stem}.{word}{number}{suffix}" for number in itertools.count(1 if word else 2))


def _write_through(path: Path, mode: str, data: bytes) -> None:
    with path.open(mode) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _tell(message: str) -> None:
    print("rslab:", printable(message), file=sys.stderr)


@contextmanager
def open_folder(path: Path) -> Iterator[Folder]:
    """The folder, made if need be, for this command alone."""
    lock = filelock.FileLock(path / ".rslab" / "lock", timeout=0)
    try:
        (path / ".rslab").mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"Another rslab command is writing to {path}.") from None
    except OSError as error:
        raise InputError(f"Cannot use {path} as the output folder: {error.strerror}.") from None
    try:
        folder = Folder(path)
        try:
            yield folder
        finally:
            folder.clear_scratch()
    except OSError as error:
        raise RslabError(f"Cannot write {error.filename or path}: {error.strerror or error}.") from None
    finally:
        lock.release()
