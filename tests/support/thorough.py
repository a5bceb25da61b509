"""With ECS_THOROUGH set, as in CI, the slowest repeats of a test run too."""

import os

IS_THOROUGH = bool(os.environ.get("ECS_THOROUGH"))
