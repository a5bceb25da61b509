"""With ECS_THOROUGH set, as in CI, the tests marked `slow` run too, as do the repeats in an English Excel."""

import os

IS_THOROUGH = bool(os.environ.get("ECS_THOROUGH"))
