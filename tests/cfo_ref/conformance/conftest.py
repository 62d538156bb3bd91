from functools import cache

import pytest

from cfo_ref.cfo.arithmetic import has_x87
from tools.mutate_example_port import Mutant, build

STRICT = ["-O2", "-Wall", "-Wextra", "-Werror"]


@pytest.fixture(scope="session")
def example_port(compiler, tmp_path_factory):
    """The command that starts the C port, with (right, wrong) pairs of source text planted in it."""

    @cache
    def command(arithmetic, *changes, digits=None):
        if arithmetic == "ext80" and not has_x87():
            pytest.skip("C has no 80-bit type here")
        if digits:
            changes += ('" %a"', f'" %.{digits}g"'), ('" %La"', f'" %.{digits}Lg"')
        planted = [Mutant("", "", wrong, right, wrong) for right, wrong in changes]
        return build(tmp_path_factory.mktemp("port") / "port", arithmetic, planted, [] if planted else STRICT)

    return command
