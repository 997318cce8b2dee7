"""Write a file so that a reader, or a crash, finds either the old content or the new."""

import contextlib
import os
import stat


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file at `path`. Text is written as UTF-8, with its line ends as given."""
    payload = content.encode("utf-8") if isinstance(content, str) else content
    try:
        _replace(path, payload)
    except OSError as error:
        if error.errno is None:
            raise
        # The temporary file's name would mean nothing to the user.
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _replace(path: str | os.PathLike[str], payload: bytes) -> None:
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and not stat.S_ISREG(mode):
        # A pipe or a device must be written to, not replaced. A folder fails here.
        with open(path, "wb") as stream:
            stream.write(payload)
        return

    target = os.path.realpath(path)  # a symbolic link stays a link
    temporary = os.path.join(os.path.dirname(target), f".evominlp-{os.urandom(8).hex()}.tmp")
    try:
        # Unlike the tempfile module, open() gives the permissions that the umask asks for.
        with open(temporary, "xb") as stream:
            if mode is not None:
                with contextlib.suppress(OSError):  # some file systems have no permissions
                    os.chmod(temporary, stat.S_IMODE(mode))
            stream.write(payload)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    except BaseException:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
        raise
