"""`python -m covercut` is the covercut command."""

import sys

from covercut_app.cli.main import main

sys.exit(main())
