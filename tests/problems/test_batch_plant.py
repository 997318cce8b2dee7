import numpy as np
import pytest

from evominlp.problems import batch_plant, build

SIZES = {"A": {"mix": 2, "react": 3, "dry": 4}, "B": {"mix": 4, "react": 6, "dry": 3}}
TIMES = {"A": {"mix": 8, "react": 20, "dry": 8}, "B": {"mix": 16, "react": 4, "dry": 4}}
PLANT = {
    "demand": {"A": 200000, "B": 100000},
    "size_factors": SIZES,
    "processing_times": TIMES,
    "horizon": 6000,
    "max_units": 3,
    "min_volume": 250,
    "max_volume": 2500,
    "cost_coefficient": 250,
}


def plant(**changes):
    return batch_plant(**PLANT | changes)


def test_dataframes_are_matched_by_name_and_give_the_published_optimum(scip):
    pd = pytest.importorskip("pandas")
    model = plant(
        demand=pd.Series(PLANT["demand"]),
        size_factors=pd.DataFrame(SIZES).T,
        processing_times=pd.DataFrame(TIMES).T.iloc[::-1, ::-1],
        max_units=pd.Series({"dry": 1, "mix": 2, "react": 3}),
        horizon=np.float32(6000),
    )
    assert scip(model) == pytest.approx(106755.8425, rel=1e-5)
    assert [round(units.value) for units in model.units.values()] == [2, 2, 1]


def test_bounds_are_those_of_the_published_model():
    model = build("process11")
    assert model.cycle_time[1].bounds == pytest.approx((20 / 3, 20))
    assert model.batch_size[2].bounds == pytest.approx((100000 * 16 / (6000 * 3), 2500 / 6))


def test_skipped_stage_and_costs_by_stage(scip):
    model = plant(
        demand={"A": 60000},
        size_factors={"A": {"mix": 2, "dry": 0}},
        processing_times={"A": {"mix": 20, "dry": 0}},
        cost_coefficient={"mix": 100, "dry": 7},
        cost_exponent={"mix": 0.5, "dry": 1},
    )
    # 300 batches of 200 need a mixer of 400; the idle dryer is as small as it may be.
    assert scip(model) == pytest.approx(100 * 20 + 7 * 250, rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"horizon": 3000}, "too short.*needs 3413.33.*product 'A'"),
        ({"demand": {}}, "demand is empty"),
        ({"demand": [1, 2]}, "demand: expected names"),
        ({"demand": {"A": 1, "B": 0}}, "demand, entry 'B'.*positive"),
        ({"demand": {"A": 1}}, "size_factors: unknown product 'B'"),
        ({"demand": {"A": 1, "B": 1, "C": 1}}, "size_factors: product 'C' is missing"),
        ({"processing_times": TIMES | {"B": {"mix": 1}}}, "row 'B': field 'react' is missing"),
        ({"processing_times": TIMES | {"B": {"mixx": 1}}}, "row 'B'.*mean 'mix'"),
        ({"size_factors": SIZES | {"B": dict.fromkeys(SIZES["B"], 0)}}, "row 'B': no stage"),
        ({"min_volume": 3000}, "Stage 'mix': min_volume 3000 exceeds"),
        ({"max_units": {"mix": 2}}, "max_units: stage 'react' is missing"),
        ({"max_units": 2.5}, "max_units.*whole"),
        ({"max_units": True}, "max_units: True is not a number"),
        ({"horizon": "6000 h"}, "horizon: '6000 h' is not a number"),
        ({"horizon": float("inf")}, "horizon: inf is not finite"),
        ({"size_factors": "sizes.csv"}, "sizes.csv: the file cannot be read"),
        ({"size_factors": {}}, "size_factors is empty"),
        ({"size_factors": {"A": [2, 3, 4]}}, "row 'A': expected names"),
        ({"size_factors": [SIZES["A"]]}, "row 1: field 'name' is missing"),
        ({"size_factors": [{"name": "A"}, {"name": "A"}]}, "'A' occurs twice"),
        ({"size_factors": {("A", 1): {}}}, "cannot be a name"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(ValueError, match=message):
        plant(**changes)


def test_repeated_dataframe_labels_are_refused():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame(SIZES).T
    for repeated in [frame.iloc[[0, 0, 1]], frame.iloc[:, [0, 0, 1]]]:
        with pytest.raises(ValueError, match="occurs twice"):
            plant(size_factors=repeated)
