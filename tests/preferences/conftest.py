import os
import random

import pytest


@pytest.fixture
def seeded():
    """So many random generators, and more in proportion to OCSP_EXAMPLES."""
    examples = int(os.environ.get("OCSP_EXAMPLES", 80))
    return lambda count: map(random.Random, range(count * examples // 80))
