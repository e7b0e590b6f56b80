"""A folder of finished batches, from which an interrupted run goes on."""

import json
import os
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from condsim.core.errors import InputError
from condsim.sampling.partitions.chains import Chains
from condsim.sampling.partitions.method import ChainState
from condsim.simulation.batches import Batch

FORMAT_VERSION = 2  # format 1 lacks the batches' traces and the pilot's R-hat of the map and unthinned traces


class Checkpoint:
    """`run.json` says which run the folder belongs to; `chains.npz` and `batch-N.npz` are plain NumPy arrays."""

    def __init__(self, folder: str | os.PathLike[str], fingerprint: str, *earlier: str) -> None:
        """`earlier` are the fingerprints that the same run may have in a folder of format 1."""
        self._folder = Path(folder)
        self._folder.mkdir(parents=True, exist_ok=True)
        label = self._folder / "run.json"
        accepted = [_label(FORMAT_VERSION, fingerprint), *(_label(1, run) for run in (fingerprint, *earlier))]
        if not label.exists():
            label.with_suffix(".part").write_bytes(accepted[0])
            label.with_suffix(".part").replace(label)
        if label.read_bytes() not in accepted:
            raise InputError(
                f"The folder {self._folder} holds the batches of another run, or of another version of condsim. "
                "Repeat that run's inputs and seed, or delete the folder to start again."
            )

    def save_chains(self, chains: Chains) -> None:
        states: dict[str, Any] = {}
        for chain, state in enumerate(chains.states):
            states |= _state_arrays(state, str(chain))
        pilot = {
            "pilot": chains.pilot,
            "pilot_r_hat": chains.pilot_r_hat,
            "pilot_map_r_hat": chains.pilot_map_r_hat,
        }
        pilot["unproven"] = chains.unproven
        self._write("chains", name=chains.name, sweeps=[chains.burn_in, chains.thin], **pilot, **states)

    def load_chains(self, count: int) -> Chains | None:
        if not (arrays := self._read("chains")):
            return None
        states = [_state(arrays, str(chain)) for chain in range(count)]
        burn_in, thin = arrays["sweeps"].tolist()
        r_hats = float(arrays["pilot_r_hat"]), float(arrays.get("pilot_map_r_hat", arrays["pilot_r_hat"]))
        return Chains(
            str(arrays["name"]),
            states,
            burn_in,
            thin,
            list(arrays["pilot"]),
            *r_hats,
            list(arrays.get("unproven", ())),
        )

    def save(self, batch: Batch) -> None:
        arrays = {"first": batch.first, "labels": batch.labels, "field": batch.field, "source": batch.source}
        arrays |= {} if batch.traces is None else {"traces": batch.traces}
        self._write(f"batch-{batch.number}", **arrays, **_state_arrays(batch.state, ""))

    def batches(self) -> Iterator[Batch]:
        """The finished batches, up to the first that is missing or damaged."""
        number = 0
        while arrays := self._read(f"batch-{number}"):
            yield Batch(
                number,
                int(arrays["first"]),
                arrays["labels"],
                arrays["field"],
                arrays["source"],
                _state(arrays, ""),
                arrays.get("traces"),
            )
            number += 1

    def _write(self, stem: str, **arrays: Any) -> None:
        partial = self._folder / f"{stem}.part"
        with partial.open("wb") as file:
            np.savez(file, **arrays)
        partial.replace(partial.with_suffix(".npz"))

    def _read(self, stem: str) -> dict[str, Any] | None:
        try:
            with (self._folder / f"{stem}.npz").open("rb") as file:
                return dict(np.load(file, allow_pickle=False))
        except (FileNotFoundError, ValueError, EOFError, zipfile.BadZipFile):
            return None


def has_format_1(folder: str | os.PathLike[str]) -> bool:
    label = Path(folder) / "run.json"
    return label.is_file() and label.read_bytes().startswith(b'{"format_version": 1,')


def _label(version: int, fingerprint: str) -> bytes:
    return json.dumps({"format_version": version, "run": fingerprint}).encode()


def _state_arrays(state: ChainState, suffix: str) -> dict[str, Any]:
    return {f"state_{name}{suffix}": array for name, array in state._asdict().items() if array is not None}


def _state(arrays: dict[str, Any], suffix: str) -> ChainState:
    labels, storms, particles = (arrays.get(f"state_{name}{suffix}") for name in ChainState._fields)
    return ChainState(np.asarray(labels), storms, int(particles or 0))
