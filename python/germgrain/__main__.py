import sys

from germgrain.cli import main

sys.exit(main())
