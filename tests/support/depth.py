"""`scripts/test --deep` runs the searches at their full depth."""

import os

DEEP = bool(os.environ.get("DEEP_TESTS"))
