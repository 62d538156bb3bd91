"""Cards to a checked model."""

from necio.model.parts import LIGHT_SPEED, Case, Model, Warn, single_frequency

__all__ = ["LIGHT_SPEED", "Case", "Model", "Warn", "single_frequency"]
