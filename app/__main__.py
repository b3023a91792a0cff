"""`python -m mosforge`."""

import sys

from .cli import main

sys.exit(main())
