"""The paper's Algorithm 1, plainly, from its equations. It shares no code with the solver."""

import numpy as np

SIDE = np.array([-1.0, 1.0])  # starboard heads to the left of the wind


def one_boat_m(scenario, seat):
    """Value iteration round the circle, as `[tack, wind]` from −45° to 45°."""
    nodes, boat = scenario.solver.nodes, scenario.boat[seat]
    spacing = np.pi / 2 / (nodes - 1)
    theta = -np.pi / 4 + spacing * np.arange(4 * (nodes - 1))
    shifts = np.radians(scenario.wind.sigma_deg) ** 2 / (2 * spacing**2)
    gain = boat.speed_mps * np.cos(theta + SIDE[:, None] * np.pi / 4)
    value, change = np.zeros_like(gain), np.inf
    while change > 1e-11:
        held = gain + shifts * (np.roll(value, 1, 1) + np.roll(value, -1, 1))
        held /= scenario.solver.discount_per_s + 2 * shifts
        new = np.maximum(held, value[::-1] - boat.tack_loss_m)
        value, change = new, np.abs(new - value).max()
    return value[:, :nodes]


def relative_velocity_mps(scenario, x1, x2, theta):
    """A's velocity less B's, as `[x or y, q, r, …]`."""
    velocity = np.zeros((2, 2, 2, *x1.shape))
    range_m2 = x1**2 + x2**2
    for tacks in np.ndindex(2, 2):
        for seat, sign in enumerate((1, -1)):
            shadow, rules = scenario.shadow[seat], scenario.rules
            upwind = sign * (x1 * np.sin(theta) + x2 * np.cos(theta))
            loss = shadow.strength_per_m * upwind * np.exp(-shadow.decay_per_m2 * range_m2)
            speed = scenario.boat[seat].speed_mps * (1 + np.minimum(loss, 0))
            if (tacks[seat], tacks[1 - seat]) == (1, 0):
                speed *= 1 - rules.port_slowdown * np.exp(-range_m2 / rules.port_range_m**2)
            heading = theta + SIDE[tacks[seat]] * np.pi / 4
            velocity[:, *tacks] += sign * speed * np.array([np.sin(heading), np.cos(heading)])
    return velocity


def scheme(scenario):
    """One iteration, as a function from values `[q, r, i, j, k]` to values. It keeps the faces."""
    nodes, extent_m = scenario.solver.nodes, scenario.solver.extent_m
    x, theta = np.linspace(-extent_m, extent_m, nodes), np.linspace(-np.pi / 4, np.pi / 4, nodes)
    velocity = relative_velocity_mps(scenario, *np.meshgrid(x, x, theta, indexing="ij"))
    rates = np.abs(velocity) / (x[1] - x[0])
    shifts = np.radians(scenario.wind.sigma_deg) ** 2 / (2 * (theta[1] - theta[0]) ** 2)
    inside = np.s_[:, :, 1:-1, 1:-1, 1:-1]

    def iterate(value):
        held = velocity[1] + shifts * (np.roll(value, 1, 4) + np.roll(value, -1, 4))
        for axis in (0, 1):
            ahead, behind = np.roll(value, -1, 2 + axis), np.roll(value, 1, 2 + axis)
            held += rates[axis] * np.where(velocity[axis] > 0, ahead, behind)
        held /= scenario.solver.discount_per_s + rates.sum(axis=0) + 2 * shifts
        b_may_tack = np.minimum(held, value[:, ::-1] + scenario.boat.b.tack_loss_m)
        new = value.copy()
        new[inside] = np.maximum(b_may_tack, value[::-1] - scenario.boat.a.tack_loss_m)[inside]
        return new

    return iterate


def converged_m(scenario):
    """It converges only if the boats' tacks differ in cost."""
    nodes, iterate = scenario.solver.nodes, scheme(scenario)
    far_field = one_boat_m(scenario, 0)[:, None] - one_boat_m(scenario, 1)[None, :]
    value = np.broadcast_to(far_field[:, :, None, None], (2, 2, nodes, nodes, nodes)).copy()
    for _ in range(20_000):
        value, old = iterate(value), value
        if np.abs(value - old).max() < 1e-7:
            return value
    raise AssertionError("Algorithm 1 did not converge")
