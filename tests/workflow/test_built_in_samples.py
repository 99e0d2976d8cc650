import re

from tests.support.study import study


def test_a_set_for_merging_is_merged_from_biased_events_and_timed_on_plain_ones(tmp_path):
    targets = "results/merged/z9/tms20_n9/total.json", "results/scaling/z9/timing.json"
    text = study(tmp_path, "--dry-run", "--printshellcmds", *targets).stdout
    commands = re.findall(r"mess (generate|merge|timing) (.*)", text)
    [tuned] = [words for name, words in commands if name == "generate" and "--for-merging" in words]
    assert "--jets=3-9" in tuned and "--colour=full" in tuned and "/plain/" not in tuned
    [plain] = [words for name, words in commands if name == "generate" and "/plain/" in words]
    assert "--jets=3-9" in plain and "--colour" not in plain
    [timing] = [words for name, words in commands if name == "timing"]
    assert "z9/plain/9j.h5" in timing and "z9/9j.h5" not in timing and "z9/2j.h5" in timing
    assert not any("/plain/" in words for name, words in commands if name == "merge")
