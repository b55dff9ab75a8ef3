from itertools import islice

from tests.commands.readers import fuzz_meter


def test_a_mutated_file_is_read_or_refused(tmp_path):
    assert len(list(islice(fuzz_meter.fuzz(tmp_path, seed=1), 150))) == 150
