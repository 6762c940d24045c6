"""OpenDSS as the plant of vvo-controller. `python3 simulators/opendss MODEL` sets it up if need be, and starts it."""

import importlib.util
import os
import subprocess
import sys
import venv
from pathlib import Path

from options import parse_options

HERE = Path(__file__).resolve().parent
LIBRARIES = ("opendssdirect", "paho")


def own_python() -> Path:
    """The interpreter of an environment in the user's cache, which is made on first use."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "vvo-controller", "opendss")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    requirements = HERE / "requirements.txt"
    installed = folder / "installed.txt"
    if Path(sys.prefix).resolve() == folder.resolve():
        raise OSError(f"{folder} is damaged; delete it, and it will be made again")
    if not python.exists() or not installed.exists() or installed.read_text() != requirements.read_text():
        print(f"Installing OpenDSS and an MQTT client into {folder}, this once.", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True, symlinks=os.name != "nt")
        subprocess.run([python, "-m", "pip", "install", "--quiet", "-r", requirements], check=True, stdout=sys.stderr)
        installed.write_text(requirements.read_text())
    return python


def main() -> int:
    options = parse_options(sys.argv[1:])
    if all(importlib.util.find_spec(library) for library in LIBRARIES):
        from run import run

        return run(options)
    try:
        command = [str(own_python()), str(HERE), *sys.argv[1:]]
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"The libraries could not be installed: {error}", file=sys.stderr)
        return 2
    # Windows has no exec that keeps the process.
    return subprocess.call(command) if os.name == "nt" else os.execv(command[0], command)


if __name__ == "__main__":
    sys.exit(main())
