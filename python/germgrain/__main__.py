"""`python -m germgrain` is the command `germgrain`."""

import sys

from germgrain.cli import main

sys.exit(main())
