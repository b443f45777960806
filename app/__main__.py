"""`python -m app` is the covercut command."""

import sys

from app.cli.main import main

sys.exit(main())
