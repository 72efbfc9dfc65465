import sys

from ghqrm.cli import main

sys.exit(main())
