"""The build hook that puts the study into a wheel, for `mess study`."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

STUDY = ("Snakefile", "workflow", "profiles", "config", "analyses")


class PackageStudy(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install runs the checkout's own files, which a copy would hide.
        if version != "editable":
            build_data["force_include"] |= {path: f"mess/_study/{path}" for path in STUDY}
