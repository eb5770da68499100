"""Data sets: lazy sequences of exact solutions, and their files."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import Function, Interval, Path, count, flag, flat, interval, number, reals
from ._law import Law
from ._line import Problem
from ._results import Recipe, warn

if TYPE_CHECKING:
    import pathlib

Frames = NDArray[np.floating[Any]]


class Sample(NamedTuple):
    """One solution of a set: its values as times × cells, its number in the whole set, and what was drawn for it."""

    u: Frames
    number: int
    parameters: dict[str, float]
    error_estimate: float


class Dataset(Sequence[Frames]):
    """Many exact solutions of one law on one grid. Each is made when it is asked for, so a set holds no samples.

    ``dataset[i]`` is an array of times × cells, which depends only on the seed and on ``i``. The keywords are
    the options of ``shockhull dataset``; those that are not listed are as for a :class:`Problem`.

    :param random: In place of ``initial``: ``"waves"``, ``"field"`` or ``"steps"``, perhaps with settings.
    :param vary: An interval for each name that stands in a formula, from which it is drawn for each sample.
    :param time: One time or several. With ``steps``, there are so many equal steps from zero to it.

    >>> import shockhull as sh
    >>> fans = sh.Dataset("burgers", "a*(x>0)", (-1, 1), vary={"a": (1, 2)}, time=2, steps=4, cells=8, samples=100)
    >>> len(fans), fans[7].shape, fans[:3].shape
    (100, (5, 8), (3, 5, 8))
    """

    def __init__(
        self,
        flux: Function | None = None,
        initial: Function | None = None,
        domain: Interval | None = None,
        *,
        time: ArrayLike | str,
        samples: int,
        steps: int | None = None,
        cells: int = 200,
        random: str | None = None,
        vary: Mapping[str, Interval] | None = None,
        seed: int = 0,
        periodic: bool = False,
        window: Interval | None = None,
        averages: bool = False,
        bits: Literal[32, 64] = 64,
        **law: Any,
    ) -> None:
        times = flat(reals(number(time, "time") if isinstance(time, str) else time, "time")).tolist()
        if steps is not None:
            last = count(steps, "steps")
            if len(times) != 1 or not times[0] > 0 or last > _MOST_STEPS:
                raise ValueError(f"steps needs a single time above zero, and may be {_MOST_STEPS} at most")
            times = [times[0] * step / last for step in range(last)] + times
        if bits not in (32, 64):
            raise ValueError(f"values have 64 or 32 bits, not {bits}")
        if not isinstance(vary, Mapping | None):
            raise ValueError(f"vary maps each name to an interval, as in {{'a': (0, 1)}}, not {vary!r}")
        varied = [(name, *interval(between, f"vary[{name!r}]")) for name, between in (vary or {}).items()]
        grid = None if window is None else interval(window, "window"), count(cells, "cells")
        draws = count(samples, "samples"), count(seed, "seed", least=0), varied
        stated = Law({"flux": flux, "domain": domain, "initial": initial, "random": random, **law}, periodic)
        arguments = stated, grid, times, draws, flag(averages, "averages"), bits == 32
        self._hold(_core_of(*arguments), (_restated, arguments))

    def _hold(self, core: _core.Dataset, recipe: Recipe) -> None:
        self._dataset, self._recipe, self._numbers = core, recipe, range(*core.indices())
        #: The centres of the cells, and the times.
        self.x, self.t = core.axes()

    @classmethod
    def _of(cls, core: _core.Dataset, recipe: Recipe) -> Dataset:
        made = cls.__new__(cls)
        made._hold(core, recipe)
        return made

    @classmethod
    def from_about(cls, about: str) -> Dataset:
        """The set that gave this :attr:`about`."""
        return cls._of(_core.Dataset.from_about(about), (cls.from_about, (about,)))

    @classmethod
    def from_file(cls, path: Path) -> Dataset:
        """The set that was saved in a file, from its ``about`` alone. Its samples are made again."""
        return cls.from_about(_core.Dataset.of_file(path).about())

    @property
    def about(self) -> str:
        """JSON with all that is needed to make the set again, unless its law holds a callable."""
        return self._dataset.about()

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Frames: ...
    @overload
    def __getitem__(self, index: slice) -> Any: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Any:
        """One sample, or a slice of them as one array of samples × times × cells."""
        if not isinstance(index, slice):
            return self.sample(index).u
        chosen = range(len(self))[index]
        stack = np.empty((len(chosen), len(self.t), len(self.x)), self._kind())
        for layer, own in zip(stack, chosen, strict=True):
            layer[:] = self.sample(own).u
        return stack

    def _kind(self) -> type[np.floating[Any]]:
        return np.float32 if self._dataset.is_single_precision() else np.float64

    def _number(self, index: SupportsIndex) -> int:
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no sample {index} among {len(self)}")
        return self._numbers[index]

    def sample(self, index: SupportsIndex) -> Sample:
        """One sample, with its parameters and its estimated error."""
        own = self._number(index)
        values, parameters, estimate, warning = self._dataset.sample(own)
        warn(warning)
        frames = values.reshape(len(self.t), len(self.x)).astype(self._kind(), copy=False)
        return Sample(frames, own, dict(zip(self._dataset.names(), parameters, strict=True)), estimate)

    def problem(self, index: SupportsIndex) -> Problem:
        """The problem of one sample, to ask other questions of."""
        return Problem._of(self._dataset.problem(self._number(index)), (self.problem, (index,)))

    def shard(self, part: int, parts: int) -> Dataset:
        """One of so many consecutive parts of the whole set, counted from 1."""
        return self._of(self._dataset.shard(count(part, "part"), count(parts, "parts")), (self.shard, (part, parts)))

    def save(self, path: Path, progress: Callable[[int], object] | None = None) -> float:
        """Writes a ``.npz`` or ``.h5`` file, whole or not at all, and returns the largest estimated error.

        ``progress`` is told how many samples are written, many times a second.
        """
        estimate, warning = self._dataset.save(path, progress)
        warn(warning)
        return estimate

    def save_shards(
        self, folder: Path, shards: int, client: Any = None, *, format: Literal["npz", "h5"] = "npz"
    ) -> list[pathlib.Path]:
        """Writes the whole set as so many files in a folder, and returns their paths in order.

        Only the files that are missing are made, so a run that was cut short can be repeated. ``client`` is a
        ``distributed.Client`` whose workers all see the folder; without one they are made here, one after another.
        """
        import pathlib

        if format not in ("npz", "h5"):
            raise ValueError(f"the format must be npz or h5, not {format}. The Python package leaves Parquet out")
        if _identity(self.about)["shard"] != [1, 1]:
            raise ValueError("this is a shard already: divide the whole set")
        parts, place = count(shards, "shards"), pathlib.Path(folder).absolute()
        self.shard(1, parts)
        place.mkdir(parents=True, exist_ok=True)
        paths = [place / f"part-{part:0{len(str(parts))}}-of-{parts}.{format}" for part in range(1, parts + 1)]
        if self._holds_a_callable():
            self._claim(place / "set.json", has_begun=any(path.exists() for path in paths))
        else:
            for part, path in enumerate(paths, 1):
                self.shard(part, parts)._check_is_in(path)
        missing = [part for part, path in enumerate(paths, 1) if not path.exists()]
        jobs = [partial(_save, self.shard(part, parts), paths[part - 1]) for part in missing]
        if client is None:
            messages = [job() for job in jobs]
        else:
            futures = [client.submit(job, pure=False) for job in jobs]
            try:
                messages = client.gather(futures)
            finally:
                client.cancel(futures)
            if unseen := [path for path in paths if not path.exists()]:
                raise OSError(f"the workers wrote {unseen[0]}, but it is not here: they must share this folder")
        for message in messages:
            warn(message)
        return paths

    def _holds_a_callable(self) -> bool:
        try:
            _core.Dataset.from_about(self.about)
        except ValueError:
            return True
        return False

    def _check_is_in(self, path: pathlib.Path) -> None:
        """A file that holds anything but this very set is neither taken for it nor overwritten."""
        if path.exists() and _identity(_core.Dataset.of_file(path).about()) != _identity(self.about):
            raise ValueError(f"{path} holds another data set: choose another folder, or remove it")

    def _claim(self, record: pathlib.Path, has_begun: bool) -> None:
        """A callable is not stored in the shards, so a record beside them knows it by the bits of a sample."""
        import hashlib
        import json

        own = _identity(self.about) | {"first sample": hashlib.sha256(self._dataset.sample(0)[0].data).hexdigest()}
        if not has_begun:
            record.write_text(json.dumps(own))
        elif not record.exists() or json.loads(record.read_text()) != own:
            raise ValueError(f"{record.parent} holds another data set: choose another folder, or remove it")

    def __repr__(self) -> str:
        return f"Dataset of samples × times × cells = {len(self)} × {len(self.t)} × {len(self.x)}"

    def __reduce__(self) -> Recipe:
        return self._recipe


#: As for the rows of a table on the command line.
_MOST_STEPS = 100_000_000


def _identity(about: str) -> dict[str, Any]:
    """What makes a set what it is, which is not the release that wrote it."""
    import json

    return {**json.loads(about), "shockhull": None}


def _core_of(law: Law, *arguments: Any) -> _core.Dataset:
    return _core.Dataset(law.statement, *arguments)


def _restated(*arguments: Any) -> Dataset:
    return Dataset._of(_core_of(*arguments), (_restated, arguments))


def _save(shard: Dataset, path: Path) -> str | None:
    """Writes a shard, and returns its warning, which a worker could not raise where the user would see it."""
    return shard._dataset.save(path, None)[1]
