"""Prints the folder, relative to an installation prefix, in which this Python looks for modules."""

import os
import site
import sys


def install_folder(prefix: str) -> str:
    libraries = os.path.join(os.path.normpath(prefix), "lib")
    for folder in site.getsitepackages():
        if folder.startswith(libraries):
            return os.path.relpath(folder, prefix)
    # Found under ~/.local; under any other prefix it takes PYTHONPATH.
    return f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages"


if __name__ == "__main__":
    print(install_folder(sys.argv[1]))
