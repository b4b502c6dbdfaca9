"""The Compose and Kubernetes files, as their own tools and schemas see them. Nothing is started."""

import importlib.util
import json
import os
import shutil
import subprocess
from pathlib import Path

import jsonschema
import pytest
import yaml

from tests.pages import ROOT

CLUSTER, *OTHERS = yaml.safe_load_all((ROOT / "deploy/kubernetes.yaml").read_text())
SETTINGS = {"S3_USER": "tester", "S3_PASSWORD": "not-a-real-secret", "SCANS": "/scans"}
OLDEST_KUBERNETES = "1.31"  # the first in which a job's podFailurePolicy is stable


def compose_config(settings):
    for compose in (["docker-compose"], ["docker", "compose"]):
        if (
            shutil.which(compose[0])
            and not subprocess.run([*compose, "version"], capture_output=True).returncode
        ):
            return subprocess.run(
                [*compose, "-f", ROOT / "deploy/compose.yaml", "--profile=driver", "config", "--format=json"],
                env={name: value for name, value in os.environ.items() if name not in SETTINGS} | settings,
                capture_output=True,
                text=True,
            )
    pytest.skip("Docker Compose is not on the PATH")


def test_compose_accepts_its_file_and_would_build_one_image():
    result = compose_config(SETTINGS)
    assert (result.returncode, result.stderr) == (0, "")
    services = json.loads(result.stdout)["services"]
    assert set(services) == {"scheduler", "worker", "s3", "driver"}
    (build,) = (service["build"] for service in services.values() if "build" in service)
    assert Path(build["context"], build["dockerfile"]).samefile(ROOT / "deploy/Dockerfile")
    assert {port["host_ip"] for s in services.values() for port in s.get("ports", ())} == {"127.0.0.1"}


@pytest.mark.parametrize("missing", SETTINGS)
def test_compose_names_a_setting_that_is_missing(missing):
    result = compose_config({name: value for name, value in SETTINGS.items() if name != missing})
    assert result.returncode and f"set {missing}" in result.stderr


@pytest.mark.parametrize("resource", OTHERS, ids=lambda resource: resource["kind"])
def test_a_resource_fits_the_schema_of_kubernetes(resource):
    schemas = pytest.importorskip("kubernetes_validate", reason="the test-systems extra is not installed")
    for version in (OLDEST_KUBERNETES, schemas.utils.latest_version()):
        assert version.startswith(schemas.validate(resource, version, strict=True))


def test_the_cluster_fits_the_schema_of_the_dask_operator():
    # Not imported: only a file of it is wanted.
    if (operator := importlib.util.find_spec("dask_kubernetes")) is None:
        pytest.skip("the test-systems extra is not installed")
    (file,) = Path(operator.origin).parent.glob("**/crds/daskcluster.yaml")
    definition = yaml.safe_load(file.read_text())["spec"]
    (version,) = definition["versions"]
    assert CLUSTER["apiVersion"] == f"{definition['group']}/{version['name']}"
    schema = strict(version["schema"]["openAPIV3Schema"]["properties"]["spec"])
    validator = jsonschema.Draft4Validator(schema)
    validator.validate(CLUSTER["spec"])
    assert CLUSTER["spec"]["idleTimeout"] > 0
    assert not validator.is_valid(CLUSTER["spec"] | {"idleTimeOut": 1})


def strict(schema):
    """Kubernetes drops a field that a custom schema does not name. Here that is an error."""
    if not isinstance(schema, dict):
        return schema
    schema = {key: strict(value) for key, value in schema.items()}
    if schema.get("format") == "int-or-string" or schema.get("x-kubernetes-int-or-string"):
        return {"type": ["integer", "string"]}
    return schema | {"additionalProperties": False} if "properties" in schema else schema
