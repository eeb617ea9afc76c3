import io

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from scipy import stats

from s3mor.experiments import ALGORITHMS
from s3mor.plots import looks, plot_sweep
from s3mor.plots.style import GREY, SPARE_MARKERS, STYLES


def test_the_users_names_stay_text():
    names = ["_mine", r"$\x$"]
    rows = pd.DataFrame(
        {"dataset": r"$\y$", "algorithm": name, "user": user, "k": k, r"$\z$": k + user}
        for name in names
        for user in range(2)
        for k in (1, 2)
    )
    figure = plot_sweep(rows, "k", r"$\z$")
    figure.savefig(io.BytesIO())  # none of these is valid maths
    assert [text.get_text() for text in figure.legends[0].get_texts()] == names
    plt.close(figure)


ROWS = pd.DataFrame(
    {"dataset": "d", "algorithm": name, "user": user, "k": k, "coverage": share * k * (1 + user)}
    | {"upper_bound": 2 * k * (1 + user)}
    for name, share in {"LMGreedy": 1, "mine": 0.9, "Sieve++": 0.5}.items()
    for user in range(3)
    for k in (1, 2)
)


@pytest.mark.parametrize(("whole", "share"), [("LMGreedy", 90), ("upper_bound", 45)])
def test_shares_of_a_reference_with_one_algorithm_stressed(whole, share):
    figure = plot_sweep(ROWS, "k", relative_to=whole, highlight="mine")
    (axes,) = figure.axes
    assert axes.lines[1].get_ydata() == pytest.approx([share] * 2)
    assert [line.get_color() == GREY for line in axes.lines] == [True, False, True]
    assert [text.get_text() for text in axes.texts] == ["Sieve++", "mine", "LMGreedy"]
    plt.close(figure)


def test_the_second_of_two_new_names_is_stressed_in_colour_too():
    rows = ROWS.replace({"LMGreedy": "my draft"})
    figure = plot_sweep(rows, "k", highlight="mine")
    red, green, blue = to_rgb(figure.axes[0].lines[1].get_color())
    assert not red == green == blue
    plt.close(figure)


@pytest.mark.parametrize("option", ["relative_to", "highlight"])
def test_an_unknown_name_is_refused(option):
    with pytest.raises(ValueError, match=f"{option} must .*LMGreedy, mine.*'Mine'"):
        plot_sweep(ROWS, "k", **{option: "Mine"})


def test_a_saved_pdf_embeds_real_fonts():
    with plt.rc_context({"pdf.fonttype": 3}):
        figure = plot_sweep(ROWS, "k")
        figure.savefig(file := io.BytesIO(), format="pdf")
    assert b"FontFile2" in file.getvalue() and b"Type3" not in file.getvalue()
    plt.close(figure)


def test_each_algorithm_has_a_colour_and_a_marker_of_its_own():
    for look in looks([*ALGORITHMS, "mine"]):
        assert len(set(look.values())) == len(ALGORITHMS) + 1


def test_no_marker_means_two_things():
    markers = [marker for _, marker in set(STYLES.values())] + SPARE_MARKERS
    assert len(set(markers)) == len(markers)


def band(axes, number, x):
    corners = axes.collections[number].get_paths()[0].vertices
    return sorted(set(corners[corners[:, 0] == x, 1]))


def test_lines_run_along_x_within_students_interval():
    figure = plot_sweep(ROWS[::-1], "k")
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[1, 2], [2, 4]]
    expected = stats.ttest_1samp([2, 4, 6], 0).confidence_interval()
    assert band(figure.axes[0], -1, 2) == pytest.approx(expected)
    plt.close(figure)


@pytest.mark.parametrize(("x", "values"), [("size", ["small", "large"]), ("user", [0, 1, 2])])
def test_x_may_be_words_or_the_user(x, values):
    rows = ROWS.assign(size=ROWS.k.map({1: "small", 2: "large"}))
    figure = plot_sweep(rows[rows.k == 1] if x == "user" else rows, x)
    assert list(figure.axes[0].lines[0].get_xdata()) == values
    plt.close(figure)


def test_the_spread_is_the_standard_deviation_over_users():
    figure = plot_sweep(ROWS, "k", spread=True)
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx([1, 2])
    assert band(figure.axes[0], 0, 1) == pytest.approx([0, 2 / 3**0.5])  # of 1, 1, 1 and 1, 3, 3
    assert figure.get_supylabel() == "standard deviation of expected coverage"
    plt.close(figure)
    with pytest.raises(ValueError, match="no relative_to"):
        plot_sweep(ROWS, "k", spread=True, relative_to="LMGreedy")


@pytest.mark.parametrize("highlight", [None, "Sieve++"])
def test_a_label_changes_the_name_and_keeps_the_colour(highlight):
    figure = plot_sweep(ROWS, "k", labels={"Sieve++": "the baseline"}, highlight=highlight)
    texts = figure.axes[0].texts or figure.legends[0].get_texts()
    assert {text.get_text() for text in texts} == {"LMGreedy", "mine", "the baseline"}
    assert figure.axes[0].lines[2].get_color() == STYLES["Sieve++"][0]
    plt.close(figure)


def test_only_the_users_that_all_algorithms_share_are_drawn():
    figure = plot_sweep(ROWS[(ROWS.algorithm != "mine") | (ROWS.user < 2)], "k")
    (axes,) = figure.axes
    assert axes.lines[1].get_ydata() / axes.lines[0].get_ydata() == pytest.approx([0.9, 0.9])
    assert axes.get_title() == "d (2 shared users)"
    plt.close(figure)
    with pytest.raises(ValueError, match="no user"):
        plot_sweep(ROWS.assign(user=ROWS.user + 9 * (ROWS.algorithm == "mine")), "k")


def test_three_panels_stand_in_one_row_or_on_the_callers_axes():
    rows = pd.concat([ROWS.assign(dataset=name) for name in "abc"])
    assert {axes.get_subplotspec().rowspan.stop for axes in plot_sweep(rows, "k").axes} == {1}
    figure, grid = plt.subplots(2, 2)
    assert plot_sweep(rows, "k", ax=grid.flat[1:]) is figure
    assert [len(axes.lines) for axes in figure.axes] == [0, 3, 3, 3]
    assert figure.axes[1].get_ylabel() == "expected coverage" and figure.axes[1].get_legend()
    with pytest.raises(ValueError, match="each of the 3 data sets"):
        plot_sweep(rows, "k", ax=grid)
    plt.close("all")
