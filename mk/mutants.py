"""Runs the tests once for each fault that src/base/mutant.h can switch on. See `make mutants`."""
import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

MARK = re.compile(r'\b(?:ERROR_TERM|MUTANT)\(\s*"([^"]+)"')
FAILURE = re.compile(r"\[  FAILED  \] ([A-Za-z_].*)")
UNMUTATED_SECONDS = 600
# The operator's error terms show only in a solver's intervals.
TESTED_THROUGH = {"kernels": "transient"}
# A mutant may take this many times as long as the unmutated test, and this many seconds more, so
# that a busy machine does not pass for an endless loop.
SLOWDOWN, GRACE_SECONDS = 10, 60


@dataclass
class Test:
    path: Path
    seconds: float
    reached: set[str]
    failure: str | None


def find_mutants(pattern: str) -> dict[str, set[str]]:
    """Each marked name that matches, with its areas: the folders of src/ that hold it, or mpi."""
    mutants: dict[str, set[str]] = {}
    for path in sorted(Path("src").glob("*/**/*.[ch]")):
        if path.name != "mutant.h":
            for name in MARK.findall(path.read_text(encoding="utf-8")):
                if re.search(pattern, name):
                    area = "mpi" if name.startswith("mpi.") else path.parts[1]
                    mutants.setdefault(name, set()).add(TESTED_THROUGH.get(area, area))
    return mutants


def first_failure(path: Path, variables: dict[str, str], seconds: float) -> str | None:
    """Runs a test program or script up to its first failure, and says what that was."""
    command = ["bash", str(path)] if path.suffix == ".sh" else [str(path)]
    with tempfile.TemporaryDirectory() as scratch, subprocess.Popen(
        command, env={**os.environ, **variables, "TMPDIR": scratch}, stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace", start_new_session=True,
    ) as process:
        assert process.stdout
        timer = threading.Timer(seconds, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        crashed, failure = False, None
        for line in process.stdout:
            crashed = crashed or "failed with exception" in line  # cmocka caught a signal
            if found := FAILURE.match(line):
                failure = f"a crash in {found[1]}" if crashed else found[1]
                os.killpg(process.pid, signal.SIGKILL)
                break
        status = process.wait()
        timed_out = not timer.is_alive()
        timer.cancel()
    if failure or status == 0:
        return failure
    return "a timeout" if timed_out else f"a crash (status {status})"


def run_unmutated(path: Path) -> Test:
    with tempfile.NamedTemporaryFile("r") as log:
        start = time.monotonic()
        failure = first_failure(path, {"JENSEN_MUTANTS_REACHED": log.name}, UNMUTATED_SECONDS)
        return Test(path, time.monotonic() - start, set(log.read().split()), failure)


def judge(name: str, areas: set[str], tests: list[Test]) -> bool:
    """Tries the tests of its areas that reach a mutant, in order. True if one fails."""
    tests = [test for test in tests if test.path.parent.name in areas and name in test.reached]
    for test in tests:
        limit = SLOWDOWN * test.seconds + GRACE_SECONDS
        if failure := first_failure(test.path, {"JENSEN_MUTANT": name}, limit):
            print(f"  killed     {name:34} {test.path.name}: {failure}\n", end="", flush=True)
            return True
    print(f"  {'SURVIVED ' if tests else 'UNREACHED'}  {name}\n", end="", flush=True)
    return False


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the mutants whose names match this")
    parser.add_argument("--tests", default="", help="the tests whose paths match this")
    parser.add_argument("--areas", action="store_true", help="only list the mutants' areas")
    parser.add_argument("paths", nargs="*", type=Path, help="test programs and scripts")
    arguments = parser.parse_args()
    mutants = find_mutants(arguments.only)
    if arguments.areas:
        print(*sorted({area for areas in mutants.values() for area in areas}))
        return 0
    if not mutants:
        sys.exit(f"no mutant's name matches '{arguments.only}'")

    paths = [path for path in arguments.paths if re.search(arguments.tests, str(path))]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        tests = sorted(pool.map(run_unmutated, paths), key=lambda test: test.seconds)
        if broken := [f"{test.path}: {test.failure}" for test in tests if test.failure]:
            sys.exit("\n  ".join(["these tests fail without any mutant:", *broken]))
        killed = sum(pool.map(lambda name: judge(name, mutants[name], tests), sorted(mutants)))
    print(f"{killed} of {len(mutants)} mutants killed")
    return 0 if killed == len(mutants) else 1


if __name__ == "__main__":
    sys.exit(main())
