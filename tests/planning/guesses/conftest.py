"""The shared checks show their values when they fail."""

import pytest

pytest.register_assert_rewrite("tests.planning.guesses.models")
