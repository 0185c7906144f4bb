"""Judges yjp by other readers of YAML: what it writes reads the same in each, or it warned.

Usage: readers.py YJP SEED, with kubectl, helm and yq on the path. None of them is given a cluster.
"""

import base64
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import yaml

HEAD = "apiVersion: example.com/v1\nkind: Sample\nmetadata: {name: sample}\n"
WORDS = """y Y yes Yes YES yEs n N no No NO on On ON off Off OFF true True tRUE false null Null ~ = <<
    .inf -.Inf +.INF .nan -.nan 1e_3 0_x1f +_1 0b-1 0o-7 0644 08 1_000 1e3 1e999 -.5 ._5 .5_0 12:30 1:2:3.5
    0x1ffffffffffffffffff 2024-01-01 2024-1-1 2024-01-01T1:2:3Z 2024-01-01t10:20:30,5Z""".split()
NUMBER_PARTS = [*"000117789__..+-eExXoObBf:", "0x", "0b", "0o", "e+", "e-"]
TEXT_PARTS = [*"ab1  \t\n\n:#-?,[]{}&*!|>'\"%@`\\é\u0085\u00a0\u2028\ufeff", ": ", " #", "---", "no"]
# Old values in each style, for a key at column 2.
STYLES = ["old", "'old'", '"old"', "|-\n    old", ">-\n    old"]


@dataclass
class Sample:
    """A manifest that yjp wrote, and the data that its `spec` must hold."""

    name: str
    text: str
    wanted: dict[str, object]


def run(*command: str, stdin: str = "") -> subprocess.CompletedProcess[bytes]:
    done = subprocess.run(command, input=stdin.encode(), capture_output=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command[:3])} failed: {done.stderr.decode()}")
    return done


def by_kubectl(file: Path) -> dict[str, object]:
    return json.loads(run("kubectl", "label", "--local", "-f", str(file), "a=b", "-o", "json").stdout)["spec"]


def by_helm(file: Path) -> dict[str, object]:
    chart = file.parent / "chart"
    (chart / "templates").mkdir(parents=True, exist_ok=True)
    (chart / "Chart.yaml").write_text("apiVersion: v2\nname: sample\nversion: 1.0.0\n")
    # Helm reads its own output as YAML again, which Base64 is safe from.
    (chart / "templates/spec.yaml").write_text("spec: {{ toJson .Values.spec | b64enc }}\n")
    output = run("helm", "template", str(chart), "-f", str(file)).stdout
    return json.loads(base64.b64decode(yaml.safe_load(output)["spec"]))


def by_yq(file: Path) -> dict[str, object]:
    # In JSON a timestamp would pass for a string.
    query = '.spec | (.[] | select(tag == "!!timestamp")) = ["timestamp"]'
    return json.loads(run("yq", "-o", "json", query, str(file)).stdout)


def by_pyyaml(file: Path) -> dict[str, object]:
    return yaml.load(file.read_bytes(), yaml.SafeLoader)["spec"]


def by_libyaml(file: Path) -> dict[str, object]:
    return yaml.load(file.read_bytes(), yaml.CSafeLoader)["spec"]


READERS: list[Callable[[Path], dict[str, object]]] = [by_kubectl, by_helm, by_yq, by_pyyaml, by_libyaml]


def generate(chance: random.Random, parts: list[str], count: int) -> list[str]:
    return sorted({"".join(chance.choices(parts, k=chance.randint(1, 6))) for _ in range(count)})


def keyed(values: list[str]) -> dict[str, str]:
    return {f"k{index}": value for index, value in enumerate(values)}


def manifest(entries: dict[str, str]) -> str:
    return HEAD + "spec:\n" + "".join(f"  {key}: {value}\n" for key, value in entries.items())


def patched(yjp: str, folder: Path, text: str, values: dict[str, str]) -> str:
    """Sets keys of `spec` by a JSON Patch. Each value is JSON text."""
    steps = (f'{{"op": "add", "path": "/spec/{key}", "value": {value}}}' for key, value in values.items())
    patch = folder / "patch.json"
    patch.write_text("[" + ",\n".join(steps) + "]")
    return run(yjp, "apply", str(patch), stdin=text).stdout.decode()


def written_strings(yjp: str, folder: Path, strings: list[str]) -> Iterator[Sample]:
    wanted = keyed(strings)
    values = {key: json.dumps(value) for key, value in wanted.items()}
    old = manifest({key: STYLES[index % len(STYLES)] for index, key in enumerate(wanted)})
    yield Sample("over each style", patched(yjp, folder, old, values), {**wanted})
    places = {"in a block": "spec:\n  z: old\n", "in flow": "spec: {z: old}\n"}
    for name, spec in places.items():
        value = folder / "value.json"
        value.write_text(json.dumps(wanted))
        text = run(yjp, "merge", "--from-file", "spec", str(value), stdin=HEAD + spec).stdout.decode()
        yield Sample(name, text, {"z": "old", **wanted})


def written_numbers(yjp: str, folder: Path) -> Sample:
    numbers = keyed([m + e for m in ["0", "1", "-12", "1.5"] for e in ["", "e3", "E3", "e+3", "e-3"]])
    text = patched(yjp, folder, manifest({"z": "old"}), numbers)
    return Sample("numbers", text, {"z": "old"} | {key: json.loads(value) for key, value in numbers.items()})


def replaced(yjp: str, strings: list[str]) -> Sample:
    """Has `replace` turn `old`, in each style, into each string."""
    pairs = [(style, string) for string in strings for style in STYLES]
    old = manifest({f"k{index}": style for index, (style, _) in enumerate(pairs)})
    steps: list[str] = []
    for start in range(0, len(pairs), len(STYLES)):
        keys = ",".join(f"'k{start + offset}'" for offset in range(len(STYLES)))
        steps += ["--replace", f"spec[{keys}]", "old", pairs[start][1]]
    text = run(yjp, "edit", *steps, stdin=old).stdout.decode()
    return Sample("replace", text, {**keyed([string for _, string in pairs])})


def typed(yjp: str, plain: list[str]) -> Sample:
    """Writes values as they are typed, and keeps those that get no warning."""
    text = run(yjp, "merge", "$", manifest(keyed(plain)), stdin=HEAD)
    warnings = text.stderr.decode()
    quiet = [value for value in plain if f"read `{value}` differently" not in warnings]
    written = run(yjp, "merge", "$", manifest(keyed(quiet)), stdin=HEAD).stdout.decode()
    return Sample("typed", written, json.loads(run(yjp, "get", "-o", "jsonl", "spec", stdin=written).stdout))


def is_same(left: object, right: object) -> bool:
    """Helm holds every number as a float, and to Python a boolean is a number."""
    if type(left) in (int, float) and type(right) in (int, float):
        return float(str(left)) == float(str(right))
    return type(left) is type(right) and left == right


def faults(sample: Sample, reader: Callable[[Path], dict[str, object]], folder: Path) -> Iterator[str]:
    file = folder / "sample.yaml"
    file.write_bytes(sample.text.encode())
    read = reader(file)
    for key in sorted(sample.wanted.keys() | read.keys()):
        if not is_same(sample.wanted.get(key), read.get(key)):
            yield f"{sample.name}, {reader.__name__}: {sample.wanted.get(key)!r} is read as {read.get(key)!r}"


def main(yjp: str, seed: int, folder: Path) -> list[str]:
    chance = random.Random(seed)
    numeric = WORDS + generate(chance, NUMBER_PARTS, 3000)
    texts = generate(chance, TEXT_PARTS, 1000)
    # These are not one scalar, or have no JSON.
    plain = [text for text in numeric if text != "-" and not text.endswith((":", "nf", "NF", "nan"))]
    samples = [
        *written_strings(yjp, folder, numeric + texts),
        written_numbers(yjp, folder),
        replaced(yjp, [*WORDS, "\tx", " x", "x\n\ty", *chance.sample(texts, 60)]),
        typed(yjp, plain),
    ]
    found = [fault for sample in samples for reader in READERS for fault in faults(sample, reader, folder)]

    text = manifest(keyed(plain))
    ours = run(yjp, "get", "--schema", "kubernetes", "-o", "jsonl", "spec", stdin=text).stdout
    schema = Sample("--schema kubernetes", text, json.loads(ours))
    found += [fault for reader in (by_kubectl, by_helm) for fault in faults(schema, reader, folder)]
    print(f"seed {seed}: {sum(len(sample.wanted) for sample in [*samples, schema])} values, {len(found)} faults")
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        all_faults = main(sys.argv[1], int(sys.argv[2]), Path(name))
    sys.exit("\n".join(all_faults[:50]) or None)
