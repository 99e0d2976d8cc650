"""Run by Rivet's Python: prints, as JSON, the points that real YODA makes of each object of some files."""

import json
import sys

import yoda


def rows(item):
    """A point's coordinates, then the error of the last one."""
    scatter = item.mkScatter()
    last = scatter.dim() - 1
    return [[*(p.val(i) for i in range(last + 1)), sum(p.errs(last)) / 2] for p in scatter.points()]


files = [yoda.read(path, unpatterns="^/(RAW|TMP)/") for path in sys.argv[1:]]
print(json.dumps([{path: rows(item) for path, item in file.items()} for file in files]))
