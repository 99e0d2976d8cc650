# The files of each sample, and the options that generate or fetch them.

from urllib.parse import unquote, urlsplit

from mess.generate.settings import MAX_EXACT_JETS
from mess.study.plan.sample_set import file_name, most_events
from mess.study.plan.sources import SampleFile, scanned

COMPILED_AFTER = {"grow": ["generate"]}
KERNEL_MODULES = {
    "merge": ["mess.merging.merger"],
    "analysis": ["mess.analysis.runner", "mess.events.files", "mess.events.checks"],
    "generate": ["mess.cli.generate"],
    "grow": ["mess.cli.generate"],
}
DOWNLOADS = {
    source.download_name: source for samples in SETS.values() for source in samples.sources if source.address
}


def fetched_sources(samples, jets):
    return [
        (source, Path(checkpoints.fetch.get(download=source.download_name).output[0]))
        for source in samples.downloads(jets)
    ]


def surveyed_files(name, jets):
    """The files of one multiplicity. Call it in an input function, as it may wait for a download."""
    samples = SETS[name]
    if samples.generates(jets):
        path = f"results/samples/{name}/{jets}j.h5"
        events = for_jets(samples.events, jets)
        return [SampleFile(path=path, process=samples.process, jets=[jets], events=events)]
    return samples.files_with(jets, fetched_sources(samples, jets))


def plain_files(name, jets):
    """Likewise, but not drawn for merging: more of those events survive, which would change a timing."""
    samples = SETS[name]
    if not (samples.for_merging and samples.generates(jets) and jets in samples.grown):
        return surveyed_files(name, jets)
    path, events = f"results/samples/{name}/plain/{jets}j.h5", plain_events(samples, jets)
    return [SampleFile(path=path, process=samples.process, jets=[jets], events=events)]


def plain_events(samples, jets):
    """As many as the measurements take. A group of subprocesses may hold only a tenth of them."""
    scaling = STUDY.get("scaling", {})
    memory, needed = scaling.get("memory", {}), [1]
    if samples.name in map(file_name, scaling.get("samples", [])):
        needed.append(for_jets(scaling["events"], jets) * scaling["repeats"])
    if samples.name in map(file_name, memory.get("samples", [])):
        sets_of_events = max(memory["runs"], 10 * math.ceil(memory["runs"] / memory["groups"]))
        needed += [for_jets(events, jets) * sets_of_events for events in memory["events"].values()]
    return max(needed)


def pooled_files(name, jets):
    """Likewise, with the files that hold none of it but may count in its average."""
    samples, holders = SETS[name], surveyed_files(name, jets)
    return holders if samples.generates(jets) else samples.pooled_files(jets, fetched_sources(samples, jets))


def sample_files(name, jets):
    return [file.path for file in surveyed_files(name, jets)]


def grown_samples():
    """Each set whose higher multiplicities are grown, and again if it needs plain ones too."""
    grown = [samples for samples in SETS.values() if samples.grown]
    return [(samples, False) for samples in grown] + [(one, True) for one in grown if one.for_merging]


def generate_options(samples, multiplicities, plain=False):
    lowest, highest = multiplicities[0], multiplicities[-1]
    tuned = lowest > MAX_EXACT_JETS and not plain
    return options(
        process=samples.process,
        energy=samples.energy,
        jets=f"{lowest}-{highest}" if highest > lowest else lowest,
        cut=float(samples.generation_cut(lowest)) if lowest else None,
        radius=samples.radius,
        pdf=samples.pdf,
        events=[plain_events(samples, n) if plain else for_jets(samples.events, n) for n in multiplicities],
        enhance=for_jets(samples.enhance, lowest),
        for_merging=tuned and samples.for_merging,
        colour="full" if tuned and samples.colour == "full" else None,
        seed=seed("generate", samples.name, lowest),
    )


def generate_minutes(samples, multiplicities):
    """A generous bound for a batch system: 0.2 ms an event, doubling with each jet."""
    seconds = sum(for_jets(samples.events, n) * 2e-4 * 2**n for n in multiplicities)
    return asked_minutes(30 + math.ceil(seconds / 60), f"generating {samples.title}")


def fetch_options(wildcards, output):
    source = DOWNLOADS[wildcards.download]
    out = Path(output[0])
    if source.url:
        words = unquote(Path(urlsplit(source.url).path).name).split(".")
        out /= ".".join(map(file_name, words))
    return [
        source.address,
        *options(out=out, title=source.title, checksum=source.checksum, files=source.files),
    ]
