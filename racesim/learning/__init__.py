"""Environments for reinforcement learning, on the same engine as every other race."""

from racesim.errors import missing_extra

try:
    from racesim.learning.gymnasium_envs import RaceEnv, RaceVectorEnv
    from racesim.learning.pettingzoo_env import RaceParallelEnv
except ModuleNotFoundError as error:
    if error.name not in ("gymnasium", "pettingzoo"):
        raise
    raise ImportError(str(missing_extra("rl", "racesim.learning"))) from None
from racesim.learning.features import FEATURES, FULL_FEATURES, features

__all__ = ["FEATURES", "FULL_FEATURES", "RaceEnv", "RaceParallelEnv", "RaceVectorEnv", "features"]
