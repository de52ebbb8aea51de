"""``python -m tame`` is the ``tame`` command."""

import sys

from tame._cli import main

if __name__ == "__main__":
    sys.exit(main())
