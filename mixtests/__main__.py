import sys

from mixtests.cli import main

sys.exit(main())
