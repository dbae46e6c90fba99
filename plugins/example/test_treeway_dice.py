import treeway_dice

import treeway


def test_it_passes_the_suite_of_its_kind() -> None:
    treeway.check_plugin("dice", plugins=[treeway_dice])
