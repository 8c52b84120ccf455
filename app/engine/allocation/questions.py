"""What a planner can ask about a day. Kept apart from the answers, so that the API need load no solver."""

from enum import StrEnum


class Question(StrEnum):
    OVERLOAD = "overload"
    OBJECTIVES = "objectives"
    CAPS = "caps"
    SPOTS = "spots"
    GAIN = "gain"
    CAUTION = "caution"
    STREET = "street"
