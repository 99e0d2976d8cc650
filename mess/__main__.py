import sys

from mess.cli.main import main

sys.exit(main())
