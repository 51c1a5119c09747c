"""Proximal policy optimisation (PPO), on one small network."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from pytorch_optimizer import SOAP
from scipy.special import log_softmax
from torch.nn import functional

from racesim.engine.evaluator import FeatureEncoder
from racesim.network.network import VALUE_HEADS, Layer, Network
from racesim.physics.terms import Action
from racesim.training.arena import Experience

_WIDTHS = (192, 128, 128)
_WARMS_UP_BATCHES = 30
_CLIP, _LONGEST_GRADIENT = 0.2, 1.0
_PAYOFF_WEIGHT, _WINNING_WEIGHT = 2.0, 1.0
_NEVER = -1e9  # log odds

# It begins with these odds, and is drawn back to them where nothing is to be gained.
_PRIOR = {Action.HOLD: 1.0, Action.TACK: 0.02, Action.PENALTY: 0.05}
_PRIOR_OF_STEERING = 0.03


def new_network(encoder: FeatureEncoder, rng: np.random.Generator) -> Network:
    sizes = (encoder.size, *_WIDTHS, len(encoder.orders) + VALUE_HEADS)
    layers = []
    for inputs, outputs in itertools.pairwise(sizes):
        weights = rng.standard_normal((inputs, outputs), np.float32) * (2 / inputs) ** 0.5
        layers.append(Layer(weights.astype(np.float32), np.zeros(outputs, np.float32)))
    layers[-1].weights[:] *= 0.01
    layers[-1].biases[:-VALUE_HEADS] = _prior(encoder.orders)
    return Network(tuple(layers))


def widened(network: Network, encoder: FeatureEncoder) -> Network:
    """For an encoder that has added features. It ignores them until it is trained."""
    (weights, biases), *rest = network.layers
    weights = np.pad(weights, ((0, encoder.size - len(weights)), (0, 0)))
    return Network((Layer(weights, biases), *rest))


def softened(network: Network, temperature: float) -> Network:
    """Less sure of its orders, so that it tries others. Its values stay."""
    *rest, (weights, biases) = network.layers
    scales = np.full(len(biases), 1 / temperature, np.float32)
    scales[-VALUE_HEADS:] = 1.0
    return Network((*rest, Layer(weights * scales, biases * scales)))


def _prior(orders: Sequence[Action]) -> NDArray[np.float64]:
    return np.log([_PRIOR.get(order, _PRIOR_OF_STEERING) for order in orders])


class Schedule(NamedTuple):
    learning_rate: float
    kl_weight: float
    """Of the divergence from the prior, which keeps the learner trying other orders."""
    imitation_weight: float = 0.0
    """Of the loss for imitating the encoder's `teacher`."""
    epochs: int = 1
    minibatch: int = 4096


class Learner:
    def __init__(
        self,
        network: Network,
        orders: Sequence[Action],
        threads: int,
        anchor: Network | None = None,
    ) -> None:
        """With an `anchor`, that network's odds are the prior."""
        torch.set_num_threads(threads)
        self._layers = [
            [torch.tensor(it, requires_grad=True) for it in each] for each in network.layers
        ]
        self._tensors = [tensor for layer in self._layers for tensor in layer]
        # Many features say nearly the same thing, which slows Adam to a third of SOAP's pace.
        self._optimiser = SOAP(
            self._tensors, betas=(0.9, 0.99), weight_decay=0.0, precondition_frequency=20
        )
        self._batches = 0
        self._prior, self._anchor = _prior(orders).astype(np.float32), anchor

    @property
    def network(self) -> Network:
        copies = ([it.detach().numpy().copy() for it in layer] for layer in self._layers)
        return Network(tuple(map(Layer._make, copies)))

    def learn(
        self, gathered: Sequence[Experience], schedule: Schedule, rng: np.random.Generator
    ) -> None:
        experience = Experience(*map(np.concatenate, zip(*gathered, strict=True)))
        experience.advantages[:] /= experience.advantages.std() + 1e-6
        priors = np.tile(self._prior, (len(experience.choices), 1))
        if self._anchor:
            priors = log_softmax(self._anchor.judge(experience.features).log_odds, axis=1)
        columns = [torch.from_numpy(each) for each in (priors, *experience)]
        orders = [rng.permutation(len(experience.choices)) for _ in range(schedule.epochs)]
        for rows in torch.split(torch.from_numpy(np.concatenate(orders)), schedule.minibatch):
            self._batches += 1
            warmth = min(self._batches / _WARMS_UP_BATCHES, 1.0)
            self._optimiser.param_groups[0]["lr"] = warmth * schedule.learning_rate
            self._optimiser.zero_grad()
            self._loss(schedule, *(each.index_select(0, rows) for each in columns)).backward()
            torch.nn.utils.clip_grad_norm_(self._tensors, _LONGEST_GRADIENT, foreach=True)
            self._optimiser.step()

    def _loss(
        self, schedule: Schedule, priors: torch.Tensor, *experience: torch.Tensor
    ) -> torch.Tensor:
        values, allowed, choices, taught, log_chances_then, advantages, payoffs, wins = experience
        for layer in self._layers:
            values = torch.addmm(layer[1], values, layer[0])
            values = values if layer is self._layers[-1] else values.relu_()

        # As [output, decision]: PyTorch is slow along a short last axis.
        values, allowed = values.T.contiguous(), allowed.T
        log_chances = values[:-VALUE_HEADS].where(allowed, _NEVER).log_softmax(0)
        ratios = (log_chances.gather(0, choices[None])[0] - log_chances_then).exp()
        gains = torch.minimum(ratios * advantages, ratios.clamp(1 - _CLIP, 1 + _CLIP) * advantages)
        kl_divergence = (log_chances.exp() * (log_chances - priors.T)).sum(0)
        payoff_error = functional.mse_loss(values[-2], payoffs)
        forecast_error = functional.binary_cross_entropy_with_logits(
            values[-1], wins.nan_to_num(), weight=wins.isfinite()
        )
        errors = _PAYOFF_WEIGHT * payoff_error + _WINNING_WEIGHT * forecast_error
        learnt = log_chances.gather(0, taught.clamp(min=0)[None])[0] * (taught >= 0)
        pulls = schedule.kl_weight * kl_divergence - schedule.imitation_weight * learnt
        return errors + (pulls - gains).mean()
