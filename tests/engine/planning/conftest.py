from random import Random

import pytest

from app.engine.allocation.problem import Day, Request, Taken


@pytest.fixture
def small_day():
    """Makes seeded days within 24 minutes, with opening hours, taken spots, weights and limits."""

    def make(seed, most_requests=8):
        random = Random(seed)
        requests = []
        for number in range(random.randint(most_requests // 2, most_requests)):
            earliest = random.randint(2, 12)
            latest, stay = earliest + random.randint(0, 3), random.randint(2, 7)
            limit = random.choice([None, None, 0, 3])
            requests.append(Request(str(number), earliest, latest, stay, random.randint(1, 3), limit))
        hours = random.choice(
            [((0, 24),), ((0, 24),), ((1, 10), (10, 22)), ((12, 24), (0, 9)), ((0, 14), (8, 20))]
        )
        taken = [Taken(random.randint(0, 20), 4, random.randint(1, 2)) for _ in range(random.randint(0, 2))]
        return Day(
            random.randint(1, 2), tuple(requests), hours, tuple(taken), last_start=random.choice([14, 24])
        )

    return make
