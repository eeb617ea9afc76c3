import pytest

import s3mor
from s3mor_book.steps import Frame, Stepper
from s3mor_book.storm import step_through, timeline, trace
from tests.cells import defined_in

TRIPLES = [("art", 0.25, False), ("<i>film", 0.5, True), ("art", 0.5, True)]


def events(ids="abc", triples=TRIPLES, factor=2, max_visits=2):
    cells = defined_in("storm", "gain", "Storm")
    cells["factor"] = factor
    return trace(cells["Storm"](1, max_visits), s3mor.Stream.from_triples(triples, ids=ids))


def test_there_is_a_step_for_each_item_and_visit_with_its_numbers():
    frames = step_through(events(), 2, still=2)._repr_html_().split('<div class="storm-frame')[2:]
    assert [frame.startswith(" storm-still") for frame in frames] == [0, 1, 0, 0, 0]
    assert "Gain 0.50 ≥ 2 × 0.25, the ν of a. <b>Swap.</b>" in frames[1]
    assert "Gain 0.25 &lt; 2 × 0.25, the ν of a. Refuse." in frames[1]
    assert "ν 0.19 → <b>0.25</b>" in frames[1]
    assert "Adds 0.50 to what has been shown. <b>Show&nbsp;it.</b>" in frames[2]
    assert "Shown at visit 1, and frozen." in frames[3]


@pytest.mark.parametrize(
    ("p", "in_code", "told", "verdict"),
    [
        (0.4, 2, 2, "Gain 0.40 &lt; 2 × 0.25, the ν of a. Refuse."),
        (0.4, 1.5, 1.5, "Gain 0.40 ≥ 1.5 × 0.25, the ν of a. <b>Swap.</b>"),
        (0.4, 1.5, 2, "Gain 0.40 against 0.25, the ν of a. <b>Swap.</b>"),
        (0.499, 2, 2, "Gain 0.499 &lt; 2 × 0.250, the ν of a. Refuse."),
    ],
)
def test_no_false_inequality_is_printed(p, in_code, told, verdict):
    run = events("ab", [("art", 0.25, False), ("film", p, True)], in_code, max_visits=1)
    assert verdict in step_through(run, told)._repr_html_()


def test_a_visit_with_no_set_left_shows_nothing():
    assert "<b>Visit 2.</b> No set is shown." in step_through(events(max_visits=1), 2)._repr_html_()


def test_names_and_topics_stay_text():
    html = step_through(events(["<img src=x>", "$1 or $2", "c"]), 2)._repr_html_()
    assert "<img" not in html and "&lt;img src=x&gt;" in html
    assert "<i>film" not in html and "$1" not in html


def test_the_output_is_repeatable_and_needs_no_other_host():
    html = step_through(events(), 2)._repr_html_()
    assert html == step_through(events(), 2)._repr_html_()
    assert not any(word in html for word in ["http", "src=", "url(", "@import"])


def test_the_still_must_be_a_step():
    with pytest.raises(ValueError, match="from 1 to 5, not 6"):
        Stepper("Storm", [Frame("", "", [])] * 5, still=6)


def test_the_timeline_follows_a_set_until_it_is_frozen():
    first = timeline(events()).query("set == 1")
    assert first.state.tolist() == ["took it", "took it", "frozen"]
    assert first.holds.tolist() == ["a", "b", "b"]
    assert first["shown at"].tolist() == ["", "visit 1", ""]
