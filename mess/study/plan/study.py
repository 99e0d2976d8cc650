"""From a checked config to its sample sets. What no job could make good is refused here, before any runs."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mess.checks.scaling.records import for_jets
from mess.events.process import Process
from mess.generate.settings import GenerateSettings
from mess.kernels.errors import InputError
from mess.kernels.lazy import lazy_module
from mess.qcd.sets import proton_entries
from mess.study.config_schema import config_schema
from mess.study.plan.sample_set import CKKWL, Run, SampleSet, Section, file_name, most_events
from mess.study.plan.sources import BUILTIN, SampleFile, Source, check_one_sample, survey_all

if TYPE_CHECKING:
    from mess.events import choice
    from mess.events import files as event_files
    from mess.shower import parameters
else:
    choice, event_files = lazy_module("mess.events.choice"), lazy_module("mess.events.files")
    parameters = lazy_module("mess.shower.parameters")

LARGEST_SEED = 900_000_000  # Pythia's
_GENERAL_KEYS = ("scheme", "pdf", "start_scale", "analyses", "hadronise", "mpi", "pythia_settings")
_MOST_JETS = config_schema()["$defs"]["jets"]["maximum"]
_OTHER_FOLDERS = ("scaling", "agreement")  # under results/figures
_SHOWER_KEYS = config_schema()["$defs"]["shower_parameters"]["properties"]


def seed_of(study_seed: int, *job_name: object) -> int:
    text = "/".join(map(str, (study_seed, *job_name)))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) % LARGEST_SEED


def _stated_process(keys: dict[str, Any], place: str) -> Process | None:
    try:
        return Process(keys["process"]) if "process" in keys else None
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def _shared_process(files: list[SampleFile], stated: Process | None) -> Process | None:
    found = {Process(file.process) for file in files} | ({stated} if stated else set())
    either = {process.either_charge() for process in found}
    if len(found) == 1:
        return found.pop()
    return either.pop() if len(either) == 1 and stated in (None, *either) else None


def _local_files(
    sources: list[Source], limit: int | None, declared: Process | None, place: str
) -> list[SampleFile]:
    local = [source for source in sources if source.path]
    files = [file for source in local for file in survey_all(source.local_paths(), source, limit, declared)]
    taken: set[tuple[Path, int]] = set()
    for file in files:
        parts = {(Path(file.path).resolve(), jets) for jets in range(_MOST_JETS + 1) if file.may_hold(jets)}
        if parts & taken:
            raise InputError(f"{place}: {file.path} is listed twice")
        taken |= parts
    return files


def _files_of_one_process(
    sources: list[Source], limit: int | None, stated: Process | None, place: str
) -> tuple[list[SampleFile], Process]:
    """Each file is first read as it would be alone. One multiplicity may not show the set's Born process."""
    files = _local_files(sources, limit, None if stated in list(Process) else stated, place)
    if process := _shared_process(files, stated):
        return files, process
    try:
        samples = [event_files.open_sample(file.path) for file in files]
        process = choice.choose_born(samples, stated, b_mass=0.0).process
    except InputError as error:
        held = ", ".join(f"{file.path} holds {file.process}" for file in files)
        here = f", here {stated}" if stated else ""
        raise InputError(f"{place}: a set is of one process{here}, but {held}") from error
    return _local_files(sources, limit, process, place), process


def _with_cross_sections(files: list[SampleFile], stated: list[float], place: str) -> list[SampleFile]:
    if len(stated) == 1:
        check_one_sample(files)
    elif len(stated) != len(files):
        raise InputError(
            f"{place}: cross_section needs one value a file: {len(stated)} for {len(files)} files"
        )
    return [replace(file, cross_section=stated[number % len(stated)]) for number, file in enumerate(files)]


def _shower_parameters(keys: dict[str, Any], place: str) -> dict[str, Any]:
    given = {key: keys[key] for key in _SHOWER_KEYS if key in keys}
    try:
        if given:
            parameters.ShowerParameters(**given)
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
    return given


def _sample_set(
    title: str, name: str, section: Section, entry: dict[str, Any], config: dict[str, Any]
) -> SampleSet:
    place = f"config: {section}.{title}"
    keys = {key: config[key] for key in _GENERAL_KEYS if key in config} | entry
    keys["shower_parameters"] = _shower_parameters(
        config | entry, place if set(entry) & set(_SHOWER_KEYS) else "config"
    )
    keys = {key: value for key, value in keys.items() if key not in _SHOWER_KEYS}
    keys["by_rivet"] = config["analysis_backend"] == "rivet"
    if not keys.get("hadronise") and (entry.get("pythia_settings") or entry.get("mpi") is False):
        raise InputError(f"{place}: mpi and pythia_settings need `hadronise: true`")
    listed = keys.pop("source")
    builtin = BUILTIN in listed
    sources = [Source.from_config(source, place) for source in listed if source != BUILTIN]
    if builtin or any(source.address for source in sources):
        for key in ("process", "max_jets", *(("events",) if builtin else ())):
            if key not in keys:
                raise InputError(f"{place}: {key} is needed, since no local file tells it")
    limit, stated = most_events(keys.get("events", ())), _stated_process(keys, place)
    files, keys["process"] = _files_of_one_process(sources, limit, stated, place)
    if "cross_section" in keys:
        if not files or any(source.address or source.cross_section for source in sources):
            raise InputError(
                f"{place}: a set's cross_section is for local files alone: give each source its own"
            )
        files = _with_cross_sections(files, keys.pop("cross_section"), place)
    if "max_jets" not in keys:
        keys["max_jets"] = max(jets for file in files for jets in file.jets)
    return SampleSet(
        title=title, name=name, section=section, builtin=builtin, sources=sources, files=files, **keys
    )


def _check_builtin(samples: SampleSet, jets: int) -> None:
    samples.check_cuts(jets, [])
    cut, enhance = samples.generation_cut(jets), for_jets(samples.enhance, jets)
    try:
        GenerateSettings(process=samples.process, jets=jets, cut=cut, energy=samples.energy, enhance=enhance)
    except InputError as error:
        raise samples.refusal(f"no built-in sample with {jets} jets: {error}") from error


def _check(samples: SampleSet) -> None:
    if samples.by_rivet and samples.scheme != CKKWL:
        raise samples.refusal(
            "the weights of one multiplicity cancel in unitarised merging, so Rivet cannot normalise them: "
            "use `analysis_backend: builtin`, or `mess rivet` on all files at once"
        )
    if not samples.process.leptonic:
        proton_entries(samples.pdf)
    for jets in samples.multiplicities:
        if samples.generates(jets):
            _check_builtin(samples, jets)
        elif samples.downloads(jets):
            samples.check_cuts(jets, [file for file in samples.files if jets in file.jets])
        else:
            samples.files_with(jets)
            samples.cross_sections(samples.pooled_files(jets))


def _add_sweep(sets: dict[str, SampleSet], config: dict[str, Any]) -> None:
    by_title = {samples.title: samples for samples in sets.values()}  # The user's own come last, and win.
    for title in config.get("sweep_samples") or config.get(Section.SAMPLES) or ["z"]:
        if title not in by_title:
            raise InputError(f"config: sweep_samples: there is no set {title}, only {', '.join(by_title)}")
        samples = by_title[title]
        max_jets = config.get("sweep_max_jets", samples.max_jets)
        if max_jets == 0:
            raise samples.refusal("a sweep of the merging scale needs a sample with jets")
        samples.sweep = [
            Run(scale, max_jets, scheme=samples.scheme) for scale in sorted(set(config["merging_scales"]))
        ]


def sample_sets(config: dict[str, Any]) -> dict[str, SampleSet]:
    """All the sets of a checked config, by the name of their folder. A name that is taken gets `my_`."""
    sets: dict[str, SampleSet] = {}
    for section in (Section.VALIDATION, Section.NINE_JETS, Section.SAMPLES):
        for title, entry in config.get(section, {}).items():
            name = file_name(title)
            while name.lower() in (*map(str.lower, sets), *_OTHER_FOLDERS):
                name = f"my_{name}"
            sets[name] = _sample_set(title, name, section, entry, config)
    unused = not any(samples.hadronise for samples in sets.values())
    if unused and (config.get("pythia_settings") or config.get("mpi") is False):
        raise InputError("config: mpi and pythia_settings need `hadronise: true`")
    if config.get("merging_scales"):
        _add_sweep(sets, config)
    for samples in sets.values():
        _check(samples)
    return sets
