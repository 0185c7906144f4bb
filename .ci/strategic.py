"""Compares `yjp apply` with `kubectl patch --local` on generated patches to real workloads.

Usage: strategic.py YJP SEED CORPUS, with kubectl on the path. It is given no cluster.
The patches stay clear of the differences that docs/merging.md lists, but for the order of items.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

PATCHES = 150
KINDS = {("apps/v1", kind) for kind in ("Deployment", "DaemonSet", "StatefulSet")} | {
    ("batch/v1", "Job"),
    ("v1", "Pod"),
    ("v1", "Service"),
}
# For each list that merges: its key, and the other fields of a new item.
LISTS: dict[str, tuple[str, dict[str, Any]]] = {
    "containers": ("name", {"image": "new:1", "args": ["a"]}),
    "initContainers": ("name", {"image": "new:1"}),
    "env": ("name", {"value": "no"}),
    "volumes": ("name", {"emptyDir": {}}),
    "imagePullSecrets": ("name", {}),
    "schedulingGates": ("name", {}),
    "volumeMounts": ("mountPath", {"name": "new"}),
    "volumeDevices": ("devicePath", {"name": "new"}),
    "hostAliases": ("ip", {"hostnames": ["new"]}),
    "topologySpreadConstraints": ("topologyKey", {"maxSkew": 1}),
    "ownerReferences": ("uid", {"name": "new"}),
}
# The lists that a patch may add to a mapping, by a key that tells what the mapping is.
ADDITIONS = {
    "containers": ["initContainers", "volumes", "imagePullSecrets", "schedulingGates", "hostAliases", "topologySpreadConstraints"],
    "image": ["env", "volumeMounts", "volumeDevices"],
}


def rule(name: str, kind: str) -> tuple[str, dict[str, Any]] | None:
    if name == "ports":
        return ("port" if kind == "Service" else "containerPort", {"name": "new"})
    return LISTS.get(name)


class Patcher:
    """Makes a patch for one object."""

    def __init__(self, dice: random.Random, kind: str) -> None:
        self.dice = dice
        self.kind = kind

    def root(self, old: dict[str, Any]) -> dict[str, Any]:
        metadata: dict[str, Any] = {"name": old["metadata"]["name"]}
        if self.dice.random() < 0.5:
            metadata["labels"] = {"added": "1.10", "app": None}
            metadata["finalizers"] = ["example.com/new"]
            metadata["ownerReferences"] = self.items("ownerReferences", [])
        spec = self.mapping(old["spec"])
        return {"apiVersion": old["apiVersion"], "kind": self.kind, "metadata": metadata, "spec": spec}

    def mapping(self, old: dict[str, Any]) -> dict[str, Any]:
        patch = {name: self.value(name, value) for name, value in old.items() if self.dice.random() < 0.75}
        for sign, names in ADDITIONS.items():
            name = self.dice.choice(names)
            if sign in old and name not in old:
                patch[name] = self.items(name, [])
        return patch

    def value(self, name: str, old: Any) -> Any:
        roll = self.dice.random()
        if roll < 0.06 or old is None:
            return None
        if isinstance(old, dict):
            if roll < 0.1:
                return {"$patch": "delete"}
            if roll < 0.14:
                return {"$patch": "replace", **dict(list(old.items())[:1])}
            return self.mapping(old)
        if isinstance(old, list):
            return self.items(name, old)
        if isinstance(old, bool):
            return not old
        return old + self.dice.choice(["", "-new"]) if isinstance(old, str) else old + 1

    def items(self, name: str, old: list[Any]) -> list[Any]:
        found = rule(name, self.kind)
        if found is None:
            return old[1:] + old[:1] if self.dice.random() < 0.5 else old[1:]
        key, fields = found
        new = {key: 64999 if name == "ports" else "added", **fields}
        keys = [item.get(key) for item in old]
        if old and (self.dice.random() < 0.1 or None in keys or len(set(keys)) < len(keys)):
            return [new, {"$patch": "replace"}]
        patch = [new] if not old or self.dice.random() < 0.5 else []
        for item in old:
            label = {field: item[field] for field in (key, "protocol") if field in item}
            roll = self.dice.random()
            if roll < 0.2:
                patch.append({**label, "$patch": "delete"})
            elif roll < 0.8:
                patch.append({**self.mapping({k: v for k, v in item.items() if k != "protocol"}), **label})
        self.dice.shuffle(patch)
        return patch


def in_order(value: Any, kind: str, name: str = "") -> Any:
    """The data with each list that merges sorted, since kubectl orders those by the patch."""
    if isinstance(value, dict):
        return {key: in_order(inner, kind, key) for key, inner in value.items()}
    if not isinstance(value, list):
        return value
    items = [in_order(item, kind) for item in value]
    if name == "finalizers" or rule(name, kind):
        items.sort(key=lambda item: json.dumps(item, sort_keys=True))
    return items


def workloads(paths: list[Path]) -> Iterator[tuple[Path, str, dict[str, Any]]]:
    for path in paths:
        for text in path.read_text().split("\n---\n"):
            try:
                data = yaml.safe_load(text)
            except yaml.YAMLError:
                continue
            if not isinstance(data, dict) or (str(data.get("apiVersion")), str(data.get("kind"))) not in KINDS:
                continue
            if "spec" in data and "name" in data.get("metadata", {}):
                yield path, text + "\n", data


def run(command: list[str], folder: Path) -> Any:
    environment = {**os.environ, "KUBECONFIG": os.devnull}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    return yaml.safe_load(done.stdout) if done.returncode == 0 else f"{command[0]} failed: {done.stderr}"


def main() -> int:
    yjp, seed, corpus = sys.argv[1:]
    dice = random.Random(int(seed))
    own = list(workloads([Path("examples/deployment.yaml")]))
    real = list(workloads(sorted(Path(corpus).glob("*/*.y*ml"))))
    samples = own * 5 + dice.choices(real or own, k=PATCHES - 5 * len(own))
    failures = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path, text, data in samples:
            kind = data["kind"]
            patch = yaml.safe_dump(Patcher(dice, kind).root(data), sort_keys=False)
            (folder / "old.yaml").write_text(text)
            (folder / "patch.yaml").write_text(patch)
            ours = run([yjp, "apply", "patch.yaml", "old.yaml"], folder)
            theirs = run(["kubectl", "patch", "--local", "-f", "old.yaml", "--patch-file", "patch.yaml", "-o", "json"], folder)
            ours, theirs = in_order(ours, kind), in_order(theirs, kind)
            if ours != theirs:
                failures += 1
                print(f"{path}:\n{patch}yjp:     {json.dumps(ours, sort_keys=True)}\nkubectl: {json.dumps(theirs, sort_keys=True)}\n")
    print(f"{len(samples) - failures} of {len(samples)} patches agree, drawn from {len(own) + len(real)} workloads")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
