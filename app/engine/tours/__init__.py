"""The tour planner: `problem` has its types, `plan` its entry points."""
