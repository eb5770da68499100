"""Writes the files beside it, as the scripts of physics-informed networks save their results. It needs SciPy.

Each holds the solution x / (1 + t) of Burgers' equation, plus t / 8 at x = 0.3. There are as many times as places,
so that no length tells the axes apart.
"""

import os
from pathlib import Path

import numpy as np
import scipy.io

os.chdir(Path(__file__).parent)
x, t = np.linspace(0.1, 0.9, 5), np.linspace(0, 1, 5)
X, T = np.meshgrid(x, t)
exact = X / (1 + T)
u = exact + T / 8 * (X == x[1])
order = np.random.default_rng(0).permutation(u.size)
xs, ts, us, truth = (array.ravel()[order] for array in (X, T, u, exact))

np.savez("mesh.npz", x=x, t=t, X=X, T=T, u=u)
np.savez("mesh-ij.npz", X=X.T.copy(), T=T.T.copy(), U=u.T)
scipy.io.savemat("descending.mat", {"X": X[:, ::-1], "T": T[:, ::-1], "u": u[:, ::-1]})
np.savez("flat.npz", x=xs, t=ts[:, None], u=us[:, None])
np.savez("pairs.npz", x=x, t=t, X_star=np.c_[xs, ts], u_pred=us[:, None])
scipy.io.savemat("time-first.mat", {"xt": np.array([ts, xs]), "u_pred": us})
np.savez("both.npz", x_star=xs, t_star=ts, u=truth, u_pred=us)
np.savez("gap.npz", x=xs[1:], t=ts[1:], u=us[1:])
np.savez("twice.npz", x=np.r_[xs, xs], t=np.r_[ts, ts], u=np.r_[us, truth])
np.savez("other-shape.npz", X=X, T=T, u=us)
