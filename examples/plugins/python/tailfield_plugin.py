"""Serve a copula family to Tailfield.

Keep this file and copula_pb2.py next to your script, subclass Family, and call
serve. Values are normal scores, with a row per time, a column per site, and
NaN in the gaps. Arrays that are passed in are read-only, and methods may be
called from several threads at once.
"""

import abc
import contextlib
import dataclasses
import itertools
import os
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc  # type: ignore
import numpy as np
from numpy.typing import ArrayLike, NDArray

import copula_pb2

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Options = dict[str, str]
# Returns that many draws of normal scores, a row each.
Sampler = Callable[[np.random.Generator, int], Array]


class DomainError(Exception):
    """Refuses one point, so that the optimiser tries another.

    numpy's LinAlgError does the same. Any other exception fails the model.
    """


@dataclasses.dataclass
class Parameter:
    """Tells the optimiser where to look for one number."""

    name: str
    lower: float
    upper: float
    start: float
    unit: float = 1.0
    fixed: bool = False
    along: str = ""
    intercept: str = ""
    logarithm: bool = False


@dataclasses.dataclass
class Description:
    """What the host must know to fit a family."""

    name: str
    summary: str = ""
    parameters: list[Parameter] = dataclasses.field(default_factory=list)
    starts: list[dict[str, float]] = dataclasses.field(default_factory=list)


@dataclasses.dataclass
class Sites:
    """Places, with an entry or a row per site in each field."""

    ids: list[str]
    points: Array  # as the user gave them
    x: Array  # along which parameters vary
    y: Array
    positions: Array  # whose Euclidean distances are the model's
    covariates: dict[str, Array]


@dataclasses.dataclass
class Model:
    """A family's arguments at one point of its parameter space."""

    sites: Sites
    omega: Array
    parameters: dict[str, float]
    options: Options


@dataclasses.dataclass
class Targets:
    """New sites, and their correlations with a model's sites."""

    sites: Sites
    cross: Array  # a row per target
    omega: Array  # among the targets; empty in predict


@dataclasses.dataclass
class Gradient:
    """The rows' log densities, and the derivatives of their sum."""

    log_density: Array
    parameters: dict[str, float]
    omega: Array  # with (i, k) and (k, i) as separate entries
    scores: Array | None = None  # with zeros in the gaps


class Family(abc.ABC):
    """A family of copulas. Override an optional method to declare it."""

    @abc.abstractmethod
    def describe(self, options: Options) -> Description:
        """Describe the family, or raise ValueError for bad options."""

    @abc.abstractmethod
    def log_density(self, model: Model, z: Array) -> Array:
        """Return each row's log copula density, over the sites it has."""

    @abc.abstractmethod
    def simulate(self, model: Model) -> Sampler:
        """Return a sampler of the model's sites."""

    def gradient(self, model: Model, z: Array, with_scores: bool) -> Gradient:
        """Return the log densities with their gradient."""
        raise NotImplementedError

    def predict(
        self, model: Model, z: Array, targets: Targets, levels: Array
    ) -> Iterator[Array]:
        """Yield each target's quantiles at Phi(levels), a row per row of z."""
        raise NotImplementedError

    def simulate_given(
        self, model: Model, row: Array, targets: Targets
    ) -> Sampler:
        """Return a joint sampler of the targets, given one row."""
        raise NotImplementedError

    def tail(self, model: Model, upper: bool, weights: Array) -> Array:
        """Return the stable tail dependence function of each row."""
        raise NotImplementedError


def by_gaps(z: Array, f: Callable[[Array, Indices], Array]) -> Array:
    """Return a number for each row, and 0 for one with under two sites.

    f(x, sites) is called once for each pattern of gaps, with the rows that
    have it and the columns, numbered in sites, that they have.
    """
    groups: dict[bytes, list[int]] = {}
    for row, present in enumerate(~np.isnan(z)):
        groups.setdefault(present.tobytes(), []).append(row)
    result = np.zeros(len(z))
    for pattern, rows in groups.items():
        sites = np.flatnonzero(np.frombuffer(pattern, bool))
        if len(sites) >= 2:
            result[rows] = f(z[rows][:, sites], sites)
    return result


def serve(family: Family) -> None:
    """Answer the host's calls until it is done or gone, and then exit."""
    if os.environ.get("TAILFIELD_PLUGIN") != "copula":
        print("This is a Tailfield plugin. To test it:", file=sys.stderr)
        print("tailfield plugin check", sys.argv[0], file=sys.stderr)
        sys.exit(2)
    # The host keeps to --jobs by the number of calls that it makes at once.
    server = grpc.server(
        ThreadPoolExecutor(), handlers=_handlers(_Service(family)),
        options=[("grpc.max_receive_message_length", -1)])
    folder = os.environ.get("PLUGIN_UNIX_SOCKET_DIR") or tempfile.mkdtemp()
    socket = os.path.join(folder, "socket")
    server.add_insecure_port("unix:" + socket)
    server.start()
    try:
        print(f"1|1|unix|{socket}|grpc", flush=True)
        sys.stdout = sys.stderr  # the host quotes it when a model fails
        sys.stdin.buffer.read()  # the host holds the other end while it lives
    finally:
        with contextlib.suppress(OSError):
            os.remove(socket)
            os.rmdir(folder)
        os._exit(0)  # without waiting for calls that still run


# The rest is the wire. The messages' classes are made at run time.
_wire: Any = copula_pb2


def _bytes(x: ArrayLike) -> bytes:
    return np.asarray(x, dtype="<f8").tobytes()


def _message(x: Array) -> Any:
    rows, cols = np.shape(x)
    return _wire.Matrix(rows=rows, cols=cols, data=_bytes(x))


def _array(matrix: Any) -> Array:
    return np.frombuffer(matrix.data, "<f8").reshape(matrix.rows, matrix.cols)


def _sites(message: Any) -> Sites:
    places = _array(message.places)
    covariates = zip(message.covariate_names, _array(message.covariates).T)
    return Sites(
        list(message.ids), places[:, :2], places[:, 2], places[:, 3],
        places[:, 4:], dict(covariates))


def _targets(message: Any) -> Targets:
    return Targets(
        _sites(message.sites), _array(message.cross), _array(message.omega))


def _draws(sample: Sampler, draws: Any, sites: int) -> Iterator[Any]:
    """Draw in blocks of about a megabyte."""
    rng, block = np.random.default_rng(draws.seed), max(48, 2**17 // sites)
    for done in range(0, draws.count, block):
        yield _message(sample(rng, min(block, draws.count - done)))


class _Service:
    """Answers each call of copula.proto with the method of its name."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.loaded: dict[int, tuple[Sites, Options, list[str], Array]] = {}
        self.handles = itertools.count(1)
        self.lock = threading.Lock()

    def model(self, at: Any) -> tuple[Model, Array]:
        sites, options, names, z = self.loaded[at.data]
        values = dict(zip(names, np.frombuffer(at.parameters, "<f8").tolist()))
        model = Model(sites, _array(at.omega), values, options)
        return model, _array(at.scores) if at.scores.rows else z

    def Describe(self, request: Any) -> Any:
        found = self.family.describe(dict(request.options))
        abilities = {
            name: getattr(type(self.family), name) is not getattr(Family, name)
            for name in ("gradient", "predict", "simulate_given", "tail")}
        return _wire.Description(
            name=found.name, summary=found.summary, abilities=abilities,
            parameters=[dataclasses.asdict(p) for p in found.parameters],
            starts=[_wire.Start(values=start) for start in found.starts])

    def Load(self, request: Any) -> Any:
        options = dict(request.options)
        names = [p.name for p in self.family.describe(options).parameters]
        with self.lock:
            handle = next(self.handles)
        self.loaded[handle] = (
            _sites(request.sites), options, names, _array(request.scores))
        return _wire.Handle(id=handle)

    def Release(self, request: Any) -> Any:
        self.loaded.pop(request.id, None)
        return _wire.Released()

    def Evaluate(self, request: Any) -> Any:
        model, z = self.model(request.at)
        if request.want == _wire.WANT_DENSITY:
            log_density = self.family.log_density(model, z)
            return _wire.Evaluation(log_density=_bytes(log_density))
        with_scores = request.want == _wire.WANT_SCORES_GRADIENT
        g = self.family.gradient(model, z, with_scores)
        scores = g.scores if with_scores else None
        return _wire.Evaluation(
            log_density=_bytes(g.log_density), by_omega=_message(g.omega),
            by_parameters=_bytes([g.parameters[n] for n in model.parameters]),
            by_scores=None if scores is None else _message(scores))

    def Simulate(self, request: Any) -> Iterator[Any]:
        model, _ = self.model(request.at)
        sample = self.family.simulate(model)
        return _draws(sample, request.draws, len(model.omega))

    def Predict(self, request: Any) -> Iterator[Any]:
        model, z = self.model(request.at)
        return map(_message, self.family.predict(
            model, z[list(request.rows)], _targets(request.targets),
            np.frombuffer(request.levels, "<f8")))

    def SimulateGiven(self, request: Any) -> Iterator[Any]:
        model, z = self.model(request.at)
        targets = _targets(request.targets)
        sample = self.family.simulate_given(model, z[request.row], targets)
        return _draws(sample, request.draws, len(targets.cross))

    def Tail(self, request: Any) -> Any:
        model, _ = self.model(request.at)
        ell = self.family.tail(model, request.upper, _array(request.weights))
        return _wire.TailValues(values=_bytes(ell))


def _abort(context: Any, call: str, error: Exception) -> None:
    """End a call with the status code that the protocol has for an error."""
    if isinstance(error, (DomainError, np.linalg.LinAlgError)):
        context.abort(grpc.StatusCode.OUT_OF_RANGE, str(error))
    if isinstance(error, NotImplementedError):
        context.abort(grpc.StatusCode.UNIMPLEMENTED, call)
    if isinstance(error, ValueError) and call == "Describe":
        context.abort(grpc.StatusCode.INVALID_ARGUMENT, str(error))
    traceback.print_exception(error)
    context.abort(grpc.StatusCode.UNKNOWN, repr(error))


def _handler(service: _Service, call: Any) -> Any:
    method = getattr(service, call.name)

    def unary(request: Any, context: Any) -> Any:
        try:
            return method(request)
        except Exception as error:
            _abort(context, call.name, error)

    def stream(request: Any, context: Any) -> Iterator[Any]:
        try:
            yield from method(request)
        except Exception as error:
            _abort(context, call.name, error)

    decode = getattr(_wire, call.input_type.name).FromString
    encode = getattr(_wire, call.output_type.name).SerializeToString
    if call.output_type.name == "Matrix":
        return grpc.unary_stream_rpc_method_handler(stream, decode, encode)
    return grpc.unary_unary_rpc_method_handler(unary, decode, encode)


def _handlers(service: _Service) -> list[Any]:
    copula = _wire.DESCRIPTOR.services_by_name["Copula"]
    calls = {call.name: _handler(service, call) for call in copula.methods}
    return [grpc.method_handlers_generic_handler(copula.full_name, calls)]
