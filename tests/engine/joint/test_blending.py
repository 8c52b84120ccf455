"""The best of two plans."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from app.engine.joint.attempt import RESHUFFLE, Attempt
from app.engine.joint.blending import OldPlan
from app.engine.joint.check import check
from app.engine.joint.kernels.placing import is_sound, put_all
from app.engine.joint.layout import lay_out, to_plans, to_served_at
from app.studies.districts import generate_district
from benchmarks.towns import generate_town
from tests.engine.joint.test_in_parts import with_everything


def planned(group, seed, rounds=0):
    layout = lay_out(group)
    attempt = Attempt(layout, layout.requests, seed, lambda: False)
    attempt.settle()
    if rounds:
        attempt.improve(RESHUFFLE._replace(rounds=rounds))
    return layout


def blended(old, new):
    layout, chosen = old.copy(), old.requests
    plan = OldPlan(layout, chosen)
    put_all(layout, chosen, new.stays["start"][chosen], new.stays["option"][chosen])
    plan.blend()
    return layout


def rank(layout):
    return layout.rank(layout.requests)


@pytest.mark.parametrize("seed", range(6))
def test_a_blend_keeps_every_rule_and_beats_both_plans(seed):
    group, gains = with_everything(seed), 0
    for other in range(1, 9):
        one, another = planned(group, 0), planned(group, other)
        blend = blended(one, another)
        check(group, to_plans(group, blend), to_served_at(group, blend))
        assert rank(blend) <= min(rank(one), rank(another))
        gains += rank(blend) < min(rank(one), rank(another))
    assert gains


def test_on_single_spots_no_other_choice_between_the_two_is_better():
    for seed in range(15):
        group = generate_district(seed, areas=6, vehicles=2, spots=(1,))
        hurried = (
            replace(
                area.day,
                requests=tuple(replace(each, earliest=600, latest=630) for each in area.day.requests),
            )
            for area in group.areas
        )
        group = replace(
            group,
            areas=tuple(replace(area, day=day) for area, day in zip(group.areas, hurried, strict=True)),
            drives=dict.fromkeys(group.drives, 3),
        )
        one, another, ranks = planned(group, 0), planned(group, 1), []
        tried, chosen = one.copy(), one.requests
        for starts in product(*zip(one.stays["start"], another.stays["start"], strict=True)):
            put_all(tried, chosen, np.array(starts), one.stays["option"][chosen])
            if is_sound(tried, chosen):
                ranks.append(rank(tried))
        assert rank(blended(one, another)) == min(ranks), seed


def test_an_attempt_learns_from_a_copy_and_leaves_it_alone():
    group = generate_town(1, 64).group()
    one, another = planned(group, 0, rounds=100), planned(group, 1, rounds=100)
    before = rank(one), rank(another)
    Attempt(one, one.requests, 0, lambda: False).learn_from(another)
    check(group, to_plans(group, one))
    assert (rank(one) < min(before), rank(another)) == (True, before[1])
