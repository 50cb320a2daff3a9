import gc

import pytest

from pmdsl.base.garbage import uncollected


def test_the_collector_is_left_as_it_was():
    with pytest.raises(KeyboardInterrupt), uncollected():
        with uncollected():
            pass
        assert not gc.isenabled()
        raise KeyboardInterrupt
    assert gc.isenabled()
