"""What the README and the manual tell a user to type."""

import os
import re
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text())


def shell(script, folder, path):
    done = subprocess.run(
        ["/bin/sh", "-ec", script], cwd=folder, env={**os.environ, "PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_readmes_first_command(root, tmp_path):
    first, second = (line.partition("#")[0].strip() for line in blocks(root / "README.md", "sh")[0].splitlines())
    assert second == "tools/test"  # which is running now
    printed = shell(f"{root}/{first}", tmp_path, os.environ["PATH"])
    assert re.search(r"exactly 4636 +4636 +reproduced", printed)
    assert (tmp_path / "reproduction" / "report.html").exists()


def test_a_wheel_runs_the_readme_and_the_tutorial_elsewhere_without_nec2c(root, embedded, tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, root], check=True)
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    binaries = tmp_path / "venv" / "bin"
    subprocess.run([binaries / "pip", "install", "--quiet", *tmp_path.glob("*.whl")], check=True)
    assert "embedded" in shell("cfo-ref reproduce", tmp_path, str(binaries))
    for script in (*blocks(root / "README.md", "sh")[1:], *blocks(root / "docs" / "optimizing.md", "sh")):
        assert shell(script, tmp_path, str(binaries))
    for program in blocks(root / "README.md", "python"):
        (tmp_path / "readme.py").write_text(program)
        assert "144." in shell("python readme.py", tmp_path, str(binaries))


def test_the_porting_pages_commands(root, compiler, tmp_path):
    page = root / "docs" / "porting.md"
    (tmp_path / "tools").symlink_to(root / "tools")
    (tmp_path / "my_cfo.py").symlink_to(root / "tests" / "cfo_ref" / "conformance" / "my_cfo.py")
    (tmp_path / "adapter.py").write_text(*blocks(page, "python"))
    path = f"{os.path.dirname(sys.executable)}{os.pathsep}{os.environ['PATH']}"
    in_python, in_c = (shell(script, tmp_path, path) for script in blocks(page, "sh"))
    assert re.search(r"(\d+) of \1 cases pass in float64, \1 bit-exact", in_python)
    assert re.search(r"(\d+) of \1 cases pass in ext80, \1 bit-exact\nverdict +bit-exact", in_c)
