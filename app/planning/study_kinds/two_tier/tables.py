"""The two-tier study's result, as tables."""

from typing import Any

from app.core.languages.language import N_
from app.planning.study_kinds.report import Table

STATUS = {"optimal": N_("optimal"), "feasible": N_("feasible")}


def tables(result: dict[str, Any]) -> list[Table]:
    trucks, satellites = result["trucks"], result["satellites"]
    return [
        Table(
            N_("The plan"),
            (N_("Status"), N_("Trucks"), N_("Cost"), N_("Bound"), N_("Gap %")),
            [(STATUS[result["status"]], len(trucks), result["cost"], result["bound"], 100 * result["gap"])],
            translated=(0,),
        ),
        Table(
            N_("Its costs"),
            (N_("Trucks"), N_("Legs"), N_("Carrying"), N_("Onward")),
            [tuple(result["costs"].values())],
            text_columns=0,
        ),
        Table(
            N_("Timetables, in periods"),
            (
                N_("Truck"),
                N_("Type"),
                N_("Place"),
                N_("Unloads"),
                N_("Arrives"),
                N_("Leaves"),
                N_("Leaves with"),
            ),
            [
                (
                    truck["truck"],
                    truck["type"],
                    row["place"],
                    ", ".join(row["unloads"]),
                    row["arrive"],
                    row["leave"],
                    row["load"],
                )
                for truck in trucks
                for row in truck["timetable"]
            ],
            text_columns=4,
        ),
        Table(
            N_("Satellites"),
            (
                N_("Satellite"),
                N_("Stops"),
                N_("Orders"),
                N_("Passed on"),
                N_("Docks"),
                N_("Most docked"),
                N_("Dock time used %"),
            ),
            [
                (
                    use["id"],
                    use["stops"],
                    use["orders"],
                    sum(use["passed_on"]),
                    use["docks"],
                    max(use["docked"]),
                    100 * sum(use["docked"]) / (use["docks"] * len(use["docked"])),
                )
                for use in satellites
            ],
        ),
        Table(
            N_("Satellites by period"),
            (N_("Satellite"), N_("Period"), N_("Trucks docked"), N_("Passed on")),
            [
                (use["id"], period, docked, use["passed_on"][period])
                for use in satellites
                for period, docked in enumerate(use["docked"])
                if docked
            ],
        ),
    ]
