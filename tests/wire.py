"""The daemon's protocol with nothing on top: no retries, and no check of what is sent."""
import csv
import re
import subprocess
import tempfile
import tomllib

import zmq
from daemons import BIN, PATIENCE_S, ROOT, wait_until
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory


def _load_messages():
    with tempfile.NamedTemporaryFile() as schema:
        protoc = ["protoc", "--include_imports", "-o", schema.name, "palemap/v1/service.proto"]
        subprocess.run(protoc, cwd=ROOT / "proto", check=True)
        files = descriptor_pb2.FileDescriptorSet.FromString(schema.read()).file
    pool = descriptor_pool.DescriptorPool()
    for file in files:
        pool.AddSerializedFile(file.SerializeToString())
    factory = message_factory.MessageFactory(pool)
    return [
        factory.GetPrototype(pool.FindMessageTypeByName(f"palemap.v1.{name}"))
        for name in ("Request", "Reply", "Error", "Target", "Exposure")
    ]


Request, Reply, Error, Target, Exposure = _load_messages()


def connect(kind, endpoint, **options):
    socket = zmq.Context.instance().socket(kind)
    for name, value in {"linger": 0, "rcvtimeo": PATIENCE_S * 1000, **options}.items():
        setattr(socket, name, value)
    socket.connect(endpoint)
    return socket


class Wire:
    """wire.get(target="p") sends that request, and returns its reply unless that is an error."""

    def __init__(self, daemon, **options):
        self.socket = connect(zmq.REQ, daemon.endpoint, **options)

    def __del__(self):
        self.socket.close()

    def exchange(self, data):
        self.socket.send(data)
        return Reply.FromString(self.socket.recv())

    def ask(self, **request):
        return self.exchange(Request(**request).SerializeToString())

    def __getattr__(self, kind):
        def call(**fields):
            reply = self.ask(**{kind: fields})
            assert reply.HasField(kind), reply
            return getattr(reply, kind)

        return call

    def settled(self, name, errors=True):
        """The target's status, once it is owed no revision."""

        def idle():
            status = self.status(target=name).targets[0]
            return not status.revisions_due and not (errors and status.errors_due) and status

        return wait_until(idle, f"{name} to be solved")

    def final(self, name):
        self.flush(target=name)
        assert not self.settled(name).solve_error
        return self.get(target=name)

    def stored(self, name):
        exposures, cursor = [], b""
        while True:
            page = self.exposures(target=name, cursor=cursor)
            exposures += page.exposures
            if not (cursor := page.cursor):
                return exposures

    def problems(self):
        return [problem for target in self.verify().targets for problem in target.problems]


class Planet:
    """A simulated log and its target, as files and as messages.

    A small one has an orbit of six phases of ten days, eight exposures a day and a coarse map.
    With its axis given it is solved far faster, which suits the tests that are not about the fit.
    """

    def __init__(self, folder, name="p", *flags, small=True, axis_given=False):
        self.name, self.log, self.file = name, folder / f"{name}.csv", folder / f"{name}.toml"
        if small:
            flags = ["--period-days", 60, "--exposure-s", 10800, "--noise-scale", 0.1, *flags]
        simulate = [BIN / "palemap", "simulate", "--name", name, "--out", self.log, *flags]
        subprocess.run(list(map(str, simulate)), check=True, capture_output=True)
        if small:
            self.file.write_text(
                re.sub(r"(?m)^\[(stack|map)\]\n(\w.*\n)*", "", self.file.read_text())
                + "\n[stack]\nwindow_days = 8\norbit_bins = 6\nspin_bins = 8\n"
                + "\n[map]\nsectors = 6\nrings = 3\nnside = 2\n"
            )
        if axis_given:
            axis = "[planet]\nobliquity_deg = 45\ntheta_s_deg = 180\n"
            self.file.write_text(self.file.read_text().replace("[planet]\n", axis))
        self.target = json_format.ParseDict(tomllib.loads(self.file.read_text()), Target())
        bands = [band.name for band in self.target.band]
        with open(self.log) as lines:
            self.exposures = [
                Exposure(
                    time=float(row["time"]),
                    exposure_s=float(row["exposure_s"]),
                    flux=[float(row[band]) for band in bands],
                    error=[float(row[band + "_err"]) for band in bands],
                )
                for row in csv.DictReader(line for line in lines if not line.startswith("#"))
            ]

    def named(self, name):
        target = Target()
        target.CopyFrom(self.target)
        target.name = name
        return target

    def feed(self, wire, part=slice(None), name=None):
        wire.register_target(target=self.named(name or self.name))
        return wire.send(target=name or self.name, exposures=self.exposures[part])
