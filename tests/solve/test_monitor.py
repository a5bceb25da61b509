from ecs_core.solve.monitor import Progress


def test_progress_gives_no_figure_for_a_gap_over_the_whole():
    assert str(Progress("Searching", 1.0, 1200.0, 0.25)) == "Searching, best so far 1,200, gap 25.00%"
    assert str(Progress("Searching", 1.0, 1200.0, 461.0)) == "Searching, best so far 1,200, gap over 100%"
