"""The peer for spin chains: TeNPy's DMRG. It needs `pip install physics-tenpy`."""

import logging

from physics import XXZ

EQUAL_ACCURACY = 1e-9
BOND_DIMENSIONS = (32, 64, 100, 140, 200)
MOST_SWEEPS = 10


def _model(chain: XXZ):
    """Return the chain as TeNPy has it, with Sᶻ conserved where it is."""
    from tenpy.models.lattice import Chain
    from tenpy.models.model import CouplingModel, MPOModel
    from tenpy.networks.site import SpinHalfSite

    logging.disable(logging.WARNING)
    is_tilted = any((*chain.left[:2], *chain.right[:2]))
    lattice = Chain(chain.L, SpinHalfSite(conserve="None" if is_tilted else "Sz"), bc="open", bc_MPS="finite")
    terms = CouplingModel(lattice)
    terms.add_coupling(2 * chain.J, 0, "Sp", 0, "Sm", 1, plus_hc=True)
    terms.add_coupling(chain.J * chain.anisotropy, 0, "Sigmaz", 0, "Sigmaz", 1)
    for site, field in ((0, chain.left), (chain.L - 1, chain.right)):
        for axis, part in zip("xyz", field, strict=True):
            if part:
                terms.add_onsite_term(part, site, f"Sigma{axis}")
    return MPOModel(lattice, terms.calc_H_MPO())


def levels_by_dmrg(chain: XXZ, bond_dimension: int, down_spins: int, count: int) -> list[float]:
    """Return the lowest energies with so many down spins. Each state is kept orthogonal to those before it."""
    from tenpy.algorithms.dmrg import TwoSiteDMRGEngine
    from tenpy.networks.mps import MPS

    model = _model(chain)
    evenly = [["up", "down"][(x + 1) * down_spins // chain.L - x * down_spins // chain.L] for x in range(chain.L)]
    energies, states = [], []
    for _ in range(count):
        start = MPS.from_lat_product_state(model.lat, [[spin] for spin in evenly])
        if states:  # next to a product state, nothing need be orthogonal to those before
            start.perturb({"N_steps": 4, "trunc_params": {"chi_max": 16}}, close_1=True, canonicalize=True)
        options = {"trunc_params": {"chi_max": bond_dimension, "svd_min": 1e-9}, "max_trunc_err": None}
        options |= {"max_E_err": 1e-11, "max_sweeps": MOST_SWEEPS * (1 + bool(states))}
        energy, state = TwoSiteDMRGEngine(start, model, options, orthogonal_to=list(states)).run()
        energies.append(float(energy.real))
        states.append(state)
    return energies


def by_dmrg(chain: XXZ, bond_dimension: int) -> float:
    """Return the ground energy. Where Sᶻ is conserved, it is that of the Néel state's sector."""
    return levels_by_dmrg(chain, bond_dimension, chain.L // 2, 1)[0]
