"""Readying a cluster's workers for a run."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from distributed import Client, Worker, WorkerPlugin

from broadsheet.errors import BroadsheetError
from broadsheet.execution.job import Job
from broadsheet.methods import METHODS, choose_model
from broadsheet.methods.models import ModelFile
from broadsheet.version import __version__


class _SendModel(WorkerPlugin):
    """The scheduler hands a plugin to every worker, late ones too, so no disk need be shared."""

    def __init__(self, run: str, model: ModelFile) -> None:
        self.name, self._run, self._model = f"broadsheet-model-{run}", run, model

    def setup(self, worker: Worker) -> None:
        from broadsheet.execution.worker import MODELS

        MODELS[self._run] = self._model

    def teardown(self, worker: Worker) -> None:
        from broadsheet.execution.worker import MODELS

        if worker.status.name != "closing":  # other workers may live on in this process
            MODELS.pop(self._run, None)


@contextmanager
def enlisted(client: Client, job: Job, model: ModelFile | None) -> Iterator[None]:
    """Refuse workers with another Broadsheet, and give all of them the model if it is not the shipped one."""
    shipped = model is not None and model == choose_model(job.settings)
    check_workers(client, job if shipped else None)
    if model is None or shipped:
        yield
        return
    plugin = _SendModel(job.run, model)
    client.register_plugin(plugin)
    try:
        yield
    finally:
        with suppress(Exception):  # the scheduler may be what ended the run
            client.unregister_worker_plugin(plugin.name)


def check_workers(client: Client, job: Job | None = None) -> None:
    """Raise unless every worker has this Broadsheet, and the shipped model that `job` is to use."""
    shipped_model = METHODS[job.settings.method].model if job else None

    def installed() -> tuple[str | None, str | None]:  # nested, so that it travels as code
        import hashlib
        from importlib.resources import files

        try:
            import broadsheet
        except ImportError:
            return None, None
        file = files("broadsheet") / "models" / (shipped_model or "")
        return broadsheet.__version__, hashlib.sha256(
            file.read_bytes()
        ).hexdigest() if file.is_file() else None

    faults = []
    for address, (version, model_hash) in client.run(installed, on_error="ignore").items():
        if version != __version__:
            has = f"Broadsheet {version}, not {__version__}" if version else "no Broadsheet installed"
            faults.append(f"worker {address} has {has}")
        elif job and model_hash != job.model_hash:
            faults.append(f"worker {address} has another model for '{job.settings.method}'")
    if faults:
        more = f", and {len(faults) - 5} more" if len(faults) > 5 else ""
        raise BroadsheetError(
            f"Install the driver's Broadsheet on every worker: {'; '.join(faults[:5])}{more}."
        )
