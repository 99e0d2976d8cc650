"""Run by Rivet's Python: has real YODA write an object of every kind, with its estimates and points."""

import random
import sys

import yoda

EDGES = [0.0, 0.3, 0.6, 1.0]
NAMES = ["a b", 'c, "d"']
# Each with what its coordinates are drawn from; None stands for a real number.
KINDS = {
    "counter": (yoda.Counter(), []),
    "histogram": (yoda.Histo1D(EDGES), [None]),
    "masked": (yoda.Histo1D(EDGES), [None]),
    "plane": (yoda.Histo2D(EDGES, [0.0, 0.8, 1.0]), [None] * 2),
    "cube": (yoda.Histo3D(EDGES, EDGES, EDGES), [None] * 3),
    "profile": (yoda.Profile1D(EDGES), [None] * 2),
    "plane_profile": (yoda.Profile2D(EDGES, EDGES), [None] * 3),
    "consecutive": (yoda.BinnedHisto1D([1, 2, 3]), [[1, 2, 3, 7]]),
    "integers": (yoda.BinnedHisto1D([1, 2, 5]), [[1, 2, 5, 7]]),
    "names": (yoda.BinnedHisto1D(NAMES), [NAMES]),
    "integer_profile": (yoda.BinnedProfile1D([1, 2]), [[1, 2], None]),
    "mixed": (yoda.BinnedHisto2D(NAMES, EDGES), [NAMES, None]),
}

random.seed(1)
objects = []
for name, (item, choices) in KINDS.items():
    for _ in range(200):
        item.fill(
            *(random.choice(each) if each else random.uniform(-0.1, 1.1) for each in choices), random.random()
        )
    if name == "masked":
        item.maskBin(2)
    for ending, form in {"": item, "_estimate": item.mkEstimate(), "_points": item.mkScatter()}.items():
        form.setPath(f"/KINDS/{name}{ending}")
        objects.append(form)
# YODA cannot read its own Scatter4D.
yoda.write([item for item in objects if item.path() != "/KINDS/cube_points"], sys.argv[1])
