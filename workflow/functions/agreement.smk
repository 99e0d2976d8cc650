# The files and options of each check.

AGREEMENT = STUDY.get("agreement", {})
BORN_CHECKS = ("closure", "closure_all", "unitarised", "limits", "amplitudes", "dglap")
# These make their own events.
OWN_EVENTS = ("closure_born", "massive_limits", "dead_cone")


def checked_sets(check):
    if check in OWN_EVENTS:
        return AGREEMENT[check].get("processes", ["all"])
    return [name for name in map(file_name, AGREEMENT[check]["samples"]) if name in SETS]


def check_results(check):
    return [f"results/agreement/{check}/{name}.json" for name in checked_sets(check)]


def checks():
    return [check for check in AGREEMENT if check_results(check)]


def agreement_results(wildcards):
    return [f"results/figures/agreement/{check}.pdf" for check in checks()] + [
        "results/figures/agreement/pulls.csv"
    ]


def check_jets(check, name):
    """The highest multiplicity that a check reads."""
    if check in BORN_CHECKS:
        return 0
    return SETS[name].max_jets if check in ("weights", "variations") else min(SETS[name].max_jets, 2)


def check_files(check, name):
    if check in OWN_EVENTS:
        return []
    multiplicities = range(check_jets(check, name) + 1)
    return list(dict.fromkeys(file for jets in multiplicities for file in sample_files(name, jets)))


def check_pdf(wildcards):
    return None if wildcards.check in OWN_EVENTS else pdf_grid(wildcards)


def check_options(wildcards):
    if wildcards.check in OWN_EVENTS:
        return options(
            events=AGREEMENT[wildcards.check].get("events"),
            born_events=wildcards.samples if wildcards.check == "closure_born" else None,
            seed=seed("agreement", wildcards.check, wildcards.samples),
        )
    check, samples = wildcards.check, SETS[wildcards.samples]
    chosen = {"events": AGREEMENT[check].get("events"), "pdf": samples.pdf}
    if check.startswith("closure"):
        chosen |= {"max_jets": 3, "gluons_only": check == "closure"}
    elif check == "unitarised":
        chosen |= {"max_jets": 2, "gluons_only": True}
    elif check not in BORN_CHECKS:
        chosen |= {
            "max_jets": check_jets(check, samples.name),
            "merging_scale": float(samples.merging_scale),
            "radius": samples.radius,
            # The spectra try the kinematic start, so that both are compared with Vincia.
            "start_scale": samples.start_scale if check in ("weights", "variations") else None,
            "weighted_sudakovs": samples.weighted_sudakovs and check == "variations",
        }
    return options(**chosen, seed=seed("agreement", check, samples.name))
