"""Each planning study from its file to its report, for the command and the service alike.

A kind's `inputs` has a class of options and `read(content, options)`, and loads no solver. Its `outputs` has
`report(case, options)`. Both raise `BadFile` for input that cannot be planned.
"""
