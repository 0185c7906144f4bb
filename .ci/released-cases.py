"""Runs files of cases on a program, as tests/cases/README.md describes. `.ci/released` calls this."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

# "file/name": "reason". Only a case that pinned a wrong result belongs here.
EXCLUDED: dict[str, str] = {
    "regressions/merge-adds-a-first-merge-key": "it put a new `<<` last, where kubectl lets it override keys",
    "regressions/merge-takes-a-mappings-typed-comment": "it lost a comment of the value with no warning",
    "regressions/yaml-output-of-lenient-input-is-valid": "it restyled more than validity needs",
    "regressions/move-keeps-comments-below": "it moved the comments below an entry above it",
    "regressions/move-carries-comments-and-style": "it changed the gap ahead of a moved comment",
}


def canonical(value, unordered=False):
    """JSON in which 1 and 1.0 are the same, but 1 and true are not."""
    if isinstance(value, dict):
        return {key: canonical(value[key]) for key in sorted(value)}
    if isinstance(value, list):
        items = [canonical(item) for item in value]
        return sorted(items, key=repr) if unordered else items
    if type(value) in (int, float):
        return ("number", float(value) + 0.0)
    return value


def has_json(case, stdout):
    try:
        printed = json.loads(stdout)
    except ValueError:
        return False
    unordered = case.get("unordered", False)
    return canonical(printed, unordered) == canonical(case["json"], unordered)


def is_right(case, status, stdout, stderr):
    if status != case.get("status", int(case.get("json") == [])):
        return False
    if status == 2 and (not stderr or "Usage:" in stderr):
        return False
    if stdout != case.get("stdout", stdout):
        return False
    if case.get("stderr", "") not in stderr or (case.get("stderr") == "" and stderr):
        return False
    return "json" not in case or has_json(case, stdout)


def run(program, case):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in case.get("files", {}).items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.encode())
        stdin = case.get("input", "").encode()
        done = subprocess.run([program, *case["args"]], input=stdin, cwd=folder, capture_output=True, timeout=60)
    return done.returncode, done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")


def main(program, *files):
    cases = [
        (Path(file).stem, json.loads(line)) for file in files for line in Path(file).read_bytes().splitlines()
    ]
    named = [(f"{stem}/{case['name']}", case) for stem, case in cases]
    faults = [f"{name}: excluded, but there is no such case" for name in EXCLUDED.keys() - dict(named).keys()]
    for name, case in named:
        if name in EXCLUDED:
            print(f"{name}: excluded: {EXCLUDED[name]}")
            continue
        outcome = run(program, case)
        if not is_right(case, *outcome):
            faults.append(f"{name}: {outcome!r}")
    print(*faults, f"{len(named)} released cases, {len(faults)} faults", sep="\n")
    return 1 if faults or not named else 0


sys.exit(main(*sys.argv[1:]))
