from racesim import run_tournament


def test_in_the_papers_game_optimal_beats_hysteresis(paper):
    (pairing,) = run_tournament(["optimal", "hysteresis"], paper, pairs=10_000)["pairings"]
    assert pairing["a_score"] >= 0.58
    assert pairing["mean_margin_m"] > 30


def test_in_the_papers_game_neither_seat_is_favoured(paper):
    (pairing,) = run_tournament(["optimal", "optimal"], paper, pairs=2000)["pairings"]
    assert 0.45 <= pairing["red_boat_score"] <= 0.55
