"""Judges another port, by running it or by its trace. `docs/porting.md` defines the protocol and the format.

Reading order: `replay` is the judging that both ways share, with `judge`, `slack`, `stopping` and `mistakes`.
`conform` feeds it from a running `port`, for each of the `cases`; `check` feeds it from the trace `reader`.
"""
