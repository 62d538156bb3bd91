"""The port of Formato's CFO. It knows no antenna, file or screen.

Reading order: `settings`, `algorithm`, then `starts` and `stops`. `drivers` feeds the algorithm
with fitnesses; `arithmetic` and `soft` supply the numbers; `gravity` and `soft_gravity` are step (E) made fast.
"""
