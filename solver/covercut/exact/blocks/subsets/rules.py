"""Rules on the hubs of a block, and splitting a node in two by one more rule.

Rules are one array of bit sets: for each hub those that are with it, then for each hub those that
are apart from it, then for each kind of part the hubs that it may not hold.
"""

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.exact.blocks.subsets.bits import KIND_SHIFT
from covercut.exact.blocks.subsets.model import Model
from covercut.exact.blocks.subsets.profits import keep_obedient
from covercut.model.problem import FREE


def first_rules(model: Model) -> Int64s:
    hubs, skeleton = model.hubs, model.skeleton
    bits = 1 << np.arange(hubs)
    rules = np.concatenate([bits, np.zeros(hubs + len(model.counts), np.int64)])
    apart, barred = rules[hubs : 2 * hubs], rules[2 * hubs :]
    for group in skeleton.hub_conflicts.groups():
        apart[::-1][group] |= bits[::-1][group].sum() - bits[::-1][group]
    pins = skeleton.hub_pins[::-1]
    pinned = np.flatnonzero(pins != FREE)
    for hub in pinned:
        apart[hub] |= bits[pinned].sum() - bits[hub]
        barred[np.arange(len(barred)) != model.part_kinds[pins[hub]]] |= bits[hub]
    for hub, part in np.argwhere(skeleton.barred[::-1]):
        barred[model.part_kinds[part]] |= bits[hub]
    return rules


def obedient(model: Model, rules: Int64s, blocks: Int64s) -> Int64s:
    kept = blocks.copy()
    return kept[: keep_obedient(rules, model.hubs, kept)].copy()


def _members(model: Model, blocks: Int64s) -> Int64s:
    """Return [block, hub]: 1 where the block holds the hub."""
    return (blocks[:, None] >> np.arange(model.hubs)) & 1


def split(model: Model, rules: Int64s, blocks: Int64s, shares: Floats) -> list[Int64s]:
    """Return the rules of two nodes, or none if all is decided.

    They differ in whether a hub is with another hub, or in a kind of part: whichever the blend
    of blocks leaves most in doubt, among heavy hubs (Ryan and Foster's branching).
    """
    hubs, kinds = model.hubs, np.arange(len(model.counts))
    members = _members(model, blocks).astype(np.float32)
    features = np.hstack([members, (blocks >> KIND_SHIFT)[:, None] == kinds])
    jointly = np.einsum("bh,bf->hf", members * shares[:, None].astype(np.float32), features)
    jointly = np.clip(jointly / np.maximum(jointly.diagonal(), 1e-9)[:, None], 1e-4, 1 - 1e-4)
    groups = _members(model, rules[:hubs])
    importance = np.sqrt(groups @ model.degrees + 1.0)
    # Parting two hubs lowers the bound less than joining them, so likely pairs are preferred.
    scores = jointly**2 * (1 - jointly) * importance[:, None]
    scores[:, :hubs] *= importance
    scores[:, hubs:] *= importance.max()
    apart = groups @ _members(model, rules[hubs : 2 * hubs]) @ groups
    allowed = groups @ _members(model, rules[2 * hubs :]).T == 0
    scores *= np.hstack([groups + apart == 0, allowed & (allowed.sum(axis=1) > 1)[:, None]])
    hub, other = divmod(int(scores.argmax()), scores.shape[1])
    return _sides(model, rules, hub, other) if scores[hub, other] > 0 else []


def _sides(model: Model, rules: Int64s, hub: int, other: int) -> list[Int64s]:
    hubs, kinds = model.hubs, np.arange(len(model.counts))
    joined, parted = rules.copy(), rules.copy()
    if other < hubs:
        group = rules[hub] | rules[other]
        joined[np.flatnonzero((group >> np.arange(hubs)) & 1)] = group
        parted[hubs + hub] |= 1 << other
        parted[hubs + other] |= 1 << hub
    else:
        joined[2 * hubs + kinds[kinds != other - hubs]] |= rules[hub]
        parted[hubs + other] |= rules[hub]
    return [parted, joined]
