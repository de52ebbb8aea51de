"""The release that speeds are compared with, taken from the project's own history."""

import io
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

RELEASE = "ad99949"
CHECKOUT = Path(__file__).resolve().parents[1]


@contextmanager
def versions() -> Iterator[list[dict[str, str]]]:
    """Environments that run this checkout and the release, each with an empty cache of kernels.

    The release is left out if git does not have it.
    """
    with tempfile.TemporaryDirectory() as folder:
        roots = [CHECKOUT]
        try:
            command = ["git", "-C", str(CHECKOUT), "archive", RELEASE, "core", "explorer"]
            archive = subprocess.run(command, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            print(f"\nGit does not have release {RELEASE} here, so nothing is compared with it.")
        else:
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extraction_filter = getattr(tarfile, "data_filter", None)
                files.extractall(folder)
            roots.append(Path(folder))
        yield [
            {
                "PYTHONPATH": os.pathsep.join(str(root / part) for part in ("core", "explorer")),
                "NUMBA_CACHE_DIR": str(Path(folder, f"kernels-{number}")),
            }
            for number, root in enumerate(roots)
        ]
