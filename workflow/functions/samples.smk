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


def pooled_files(name, jets):
    """Likewise, with the files that hold none of it but may count in its average."""
    samples, holders = SETS[name], surveyed_files(name, jets)
    return holders if samples.generates(jets) else samples.pooled_files(jets, fetched_sources(samples, jets))


def sample_files(name, jets):
    return [file.path for file in surveyed_files(name, jets)]


def generate_options(samples, multiplicities):
    lowest, highest = multiplicities[0], multiplicities[-1]
    return options(
        process=samples.process,
        energy=samples.energy,
        jets=f"{lowest}-{highest}" if highest > lowest else lowest,
        cut=float(samples.generation_cut(lowest)) if lowest else None,
        radius=samples.radius,
        pdf=samples.pdf,
        events=[for_jets(samples.events, jets) for jets in multiplicities],
        enhance=for_jets(samples.enhance, lowest),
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
